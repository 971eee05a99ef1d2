/* The interface behind store/input/reader.h, which each family of formats fills in: FASTA and FASTQ, or SAM and BAM. */
#pragma once

#include "store/input/records/record.h"
#include "store/input/records/record_batch.h"
#include "store/input/stream/window.h"

/** An open source, which outlives its format's reader. */
struct record_input {
    /** For messages; NULL for none. */
    const char *name;
    /** On the decompressed bytes, in UTF-8 if they are text. */
    struct stream_window window;
    /** The source is BGZF and has ended without its end block. It is set before the window ends. */
    atomic_bool lacks_end_block;
    /** All the warnings so far, in one line that names the source. */
    struct error warning;
};

__attribute__((format(printf, 2, 3))) void record_input_warn(struct record_input *input, const char *format, ...);

/** The first member of a format's own state. Its errors do not name the source. */
struct format_reader {
    /** As reader_next. */
    bool (*next)(struct format_reader *reader, const struct record **record, struct error *error);
    /** As reader_letters. Given the batch that owns `letters`, it may lend some. */
    bool (*letters)(struct format_reader *reader, struct buffer *letters, struct record_batch *borrower, size_t limit,
                    bool *more, struct error *error);
    /** As reader_batch, but add to the batch, until it costs `target` or has `count` records. */
    bool (*batch)(struct format_reader *reader, struct record_batch *batch, size_t target, size_t count,
                  struct error *error);
    void (*close)(struct format_reader *reader);
    /** As reader_has_mates and reader_bam_header. */
    bool has_mates;
    struct buffer bam_header;
};
