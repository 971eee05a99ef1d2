#include "store/filter/fragments.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* It does not depend on the threads, since each batch is a part of a compressed output. */
    BATCH_SIZE = 768 << 10
};

static const char *name_of(const struct source *source) {
    bool is_stdin = source->kind == SOURCE_PATH && strcmp(source->name, "-") == 0;
    return is_stdin ? "standard input" : source->name ? source->name : "the query";
}

bool fragment_reader_open(struct fragment_reader *reader, const struct source *reads, const struct source *mates,
                          bool interleaved, const struct query_format *format, struct error *error) {
    *reader = (struct fragment_reader){.names = {name_of(reads), name_of(mates ? mates : reads)}};
    if (!(reader->readers[0] = reader_open_query(reads, format, error)) ||
        (mates && !(reader->readers[1] = reader_open_query(mates, format, error)))) {
        return false;
    }
    if (mates || interleaved) {
        reader->pairing = mates ? PAIRING_TWO_INPUTS : PAIRING_INTERLEAVED;
    } else if (reader_has_mates(reader->readers[0])) {
        reader->pairing = PAIRING_BY_NAME;
    }
    return true;
}

void fragment_reader_close(struct fragment_reader *reader) {
    reader_close(reader->readers[0]);
    reader_close(reader->readers[1]);
}

bool fragment_reader_next(struct fragment_reader *reader, struct fragment_batch *batch, struct error *error) {
    struct record_batch *reads = &batch->records[0];
    struct record_batch *mates = &batch->records[1];
    record_batch_clear(mates);
    if (!reader_batch(reader->readers[0], reads, BATCH_SIZE, error)) {
        return false;
    }
    reader->ended = reads->count == 0;
    if (reader->pairing == PAIRING_TWO_INPUTS) {
        /* At the end, one more shows whether the mates end too. */
        return reader_batch_extend(reader->readers[1], mates, max_u64(reads->count, 1), error);
    }
    return reader->pairing != PAIRING_INTERLEAVED || reads->count % 2 == 0 ||
           reader_batch_extend(reader->readers[0], reads, reads->count + 1, error);
}

static bool has_mate_number(const char *name, size_t size) {
    return size >= 2 && name[size - 2] == '/' && name[size - 1] >= '1' && name[size - 1] <= '4';
}

/* Mates have one name, but for an ending such as /1 and /2, or the .1 and .2 of fastq-dump. */
static bool names_agree(const char *a, size_t a_size, const char *b, size_t b_size) {
    if (a_size != b_size || a_size < 2) {
        return a_size == b_size && memcmp(a, b, a_size) == 0;
    }
    size_t last = a_size - 1;
    return memcmp(a, b, last) == 0 &&
           (a[last] == b[last] || (has_mate_number(a, a_size) && has_mate_number(b, b_size)) ||
            (a[last] == '1' && b[last] == '2' && strchr("._-:", a[last - 1])));
}

static bool check_mates(const struct fragment_reader *reader, const struct record_batch *reads, size_t read,
                        const struct record_batch *mates, size_t mate, struct error *error) {
    size_t sizes[2];
    const char *a = record_batch_name(reads, read, &sizes[0]);
    const char *b = record_batch_name(mates, mate, &sizes[1]);
    uint64_t number = reads->first + read + 1;
    if (names_agree(a, sizes[0], b, sizes[1])) {
        return true;
    }
    if (reads == mates) {
        return error_set(error, EBADMSG,
                         "%s: the mates are out of step: read %" PRIu64 " is '%.200s', and the next is '%.200s'",
                         reader->names[0], number, a, b);
    }
    return error_set(error, EBADMSG, "the mates are out of step: read %" PRIu64 " is '%.200s' in %s and '%.200s' in %s",
                     number, a, reader->names[0], b, reader->names[1]);
}

/* With PAIRING_BY_NAME: whether the record and the next are mates. */
static bool starts_pair(struct fragment_batch *batch, size_t read) {
    const struct record_batch *reads = &batch->records[0];
    size_t sizes[2] = {0};
    const char *a = record_batch_name(reads, read, &sizes[0]);
    const char *b = read + 1 < reads->count ? record_batch_name(reads, read + 1, &sizes[1]) : "";
    if (!has_mate_number(a, sizes[0])) {
        return false;
    }
    bool paired = names_agree(a, sizes[0], b, sizes[1]) && strcmp(a, b) != 0;
    batch->lone_mates += !paired;
    return paired;
}

static void set_read(struct fragment *fragment, int mate, const struct record_batch *records, size_t record) {
    fragment->letters[mate] = records->letters.data + records->patterns[record].from;
    fragment->lengths[mate] = records->patterns[record].length;
}

static bool report_unequal(const struct fragment_reader *reader, const struct fragment_batch *batch,
                           struct error *error) {
    const struct record_batch *reads = &batch->records[0];
    if (reader->pairing == PAIRING_INTERLEAVED) {
        return error_set(error, EBADMSG, "%s: the last read, number %" PRIu64 ", has no mate", reader->names[0],
                         reads->first + reads->count);
    }
    int shorter = batch->records[1].count < reads->count;
    return error_set(error, EBADMSG, "%s ends after %" PRIu64 " reads, but its mates in %s go on",
                     reader->names[shorter], reads->first + batch->records[shorter].count, reader->names[!shorter]);
}

bool fragment_batch_pair(struct fragment_batch *batch, const struct fragment_reader *reader, struct error *error) {
    const struct record_batch *reads = &batch->records[0];
    bool two_inputs = reader->pairing == PAIRING_TWO_INPUTS;
    const struct record_batch *mates = &batch->records[two_inputs];
    if (!array_reserve(batch->fragments, batch->fragments_capacity, reads->count, error) ||
        !array_reserve(batch->sizes, batch->sizes_capacity, reads->count, error)) {
        return false;
    }
    batch->count = 0;
    batch->lone_mates = 0;
    for (size_t read = 0; read < reads->count; read++) {
        struct fragment *fragment = &batch->fragments[batch->count];
        bool paired = reader->pairing == PAIRING_BY_NAME ? starts_pair(batch, read) : reader->pairing != PAIRING_NONE;
        batch->sizes[batch->count++] = 1 + paired;
        *fragment = (struct fragment){0};
        set_read(fragment, 0, reads, read);
        if (paired) {
            size_t mate = read + !two_inputs;
            if (mate >= mates->count) {
                return report_unequal(reader, batch, error);
            }
            if (!check_mates(reader, reads, read, mates, mate, error)) {
                return false;
            }
            set_read(fragment, 1, mates, mate);
            read = mate;
        }
    }
    return mates->count == reads->count || report_unequal(reader, batch, error);
}

void fragment_batch_free(struct fragment_batch *batch) {
    record_batch_free(&batch->records[0]);
    record_batch_free(&batch->records[1]);
    free(batch->fragments);
    free(batch->sizes);
}
