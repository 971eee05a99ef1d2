/* Reads one input or two as batches of fragments: single reads, or mates whose names agree. */
#pragma once

#include "store/filter/judge.h"
#include "store/input/reader.h"

enum pairing {
    PAIRING_NONE,
    /** Record i of one input goes with record i of the other. */
    PAIRING_TWO_INPUTS,
    /** Records 2i and 2i + 1 go together. */
    PAIRING_INTERLEAVED,
    /** Neighbours go together if their names say so, as in BAM. */
    PAIRING_BY_NAME,
};

struct fragment_reader {
    enum pairing pairing;
    /** The second only with PAIRING_TWO_INPUTS. */
    struct reader *readers[2];
    /** For messages. */
    const char *names[2];
    bool ended;
};

/** Zeroed, it is empty. */
struct fragment_batch {
    struct record_batch records[2];
    struct fragment *fragments;
    /** For each fragment, how many reads it has. They follow those of the one before. */
    uint8_t *sizes;
    size_t count;
    /** Reads that are named as mates, and have none beside them. */
    size_t lone_mates;
    size_t fragments_capacity;
    size_t sizes_capacity;
};

/** `mates` may be NULL. The sources must outlive the reader, which needs closing even after a failure. */
bool fragment_reader_open(struct fragment_reader *reader, const struct source *reads, const struct source *mates,
                          bool interleaved, const struct query_format *format, struct error *error);

void fragment_reader_close(struct fragment_reader *reader);

/** Replace the batch's records by the next, or set `ended`. For one thread at a time. */
bool fragment_reader_next(struct fragment_reader *reader, struct fragment_batch *batch, struct error *error);

/** Then, on any thread, make fragments of the records. Mates that are out of step are EBADMSG. */
bool fragment_batch_pair(struct fragment_batch *batch, const struct fragment_reader *reader, struct error *error);

void fragment_batch_free(struct fragment_batch *batch);
