#include "tests/store/input/transcript.h"

#include "core/minmax.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct trickle {
    const uint8_t *at;
    size_t left;
    size_t step;
};

static ssize_t trickle_read(void *context, void *buffer, size_t size, struct error *error) {
    (void)error;
    struct trickle *trickle = context;
    size = min_u64(min_u64(size, trickle->step), trickle->left);
    if (size > 0) {
        memcpy(buffer, trickle->at, size);
        trickle->at += size;
        trickle->left -= size;
    }
    return size;
}

static bool add_letters(struct reader *reader, size_t chunk, struct buffer *out, struct error *error) {
    size_t limit = chunk ? chunk : SIZE_MAX;
    for (bool more = true; more;) {
        size_t before = out->size;
        if (!reader_letters(reader, out, limit, &more, error)) {
            return false;
        }
        if (out->size - before > limit || (more && out->size - before < limit)) {
            abort();
        }
    }
    return true;
}

static bool by_records(struct reader *reader, const struct reading *reading, struct buffer *out, struct error *error) {
    for (const struct record *record; reader_next(reader, &record, error);) {
        if (!record) {
            return true;
        }
        bool ok = reading->details
                      ? buffer_printf(out, error, "%s|%s|%" PRIu64 "=", record->name, record->description, record->line)
                      : buffer_printf(out, error, "%s=", record->name);
        if (!ok || !add_letters(reader, reading->chunk, out, error) || !buffer_append(out, ";", 1, error)) {
            return false;
        }
    }
    return false;
}

static bool add_batch(struct reader *reader, const struct reading *reading, const struct record_batch *batch,
                      struct buffer *out, struct error *error) {
    for (size_t i = 0; i < batch->count; i++) {
        size_t length;
        const char *name = record_batch_name(batch, i, &length);
        struct pattern pattern = batch->patterns[i];
        bool unfinished = batch->unfinished && i + 1 == batch->count;
        if (length != strlen(name) || unfinished != (pattern.length == reading->batch)) {
            abort();
        }
        if (!buffer_printf(out, error, "%s=", name) ||
            !buffer_append(out, batch->letters.data + pattern.from, pattern.length, error) ||
            (unfinished && !add_letters(reader, reading->chunk, out, error)) || !buffer_append(out, ";", 1, error)) {
            return false;
        }
    }
    return true;
}

static bool by_batches(struct reader *reader, const struct reading *reading, struct buffer *out, struct error *error) {
    struct record_batch batch = {0};
    uint64_t count = 0;
    bool ok;
    do {
        ok = reader_batch(reader, &batch, reading->batch, error) && add_batch(reader, reading, &batch, out, error);
        if (ok && batch.first != count) {
            abort();
        }
        count += batch.count;
    } while (ok && batch.count > 0);
    record_batch_free(&batch);
    return ok;
}

bool transcribe(const void *bytes, size_t size, const struct reading *reading, struct buffer *out,
                struct error *error) {
    struct trickle trickle = {bytes, size, reading->trickle};
    struct source source =
        reading->trickle ? source_callback("in", trickle_read, &trickle) : source_memory("in", bytes, size);
    struct reader *reader = reading->choice ? reader_open_text(&source, reading->choice, error)
                                            : reader_open_query(&source, &reading->format, error);
    out->size = 0;
    bool ok = reader && (reading->batch ? by_batches : by_records)(reader, reading, out, error);
    reader_close(reader);
    return ok && buffer_printf(out, error, "%s", "");
}
