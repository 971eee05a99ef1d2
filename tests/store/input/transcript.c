#include "tests/store/input/transcript.h"

#include "core/base/minmax.h"

#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

struct slow_source {
    const uint8_t *at;
    size_t left;
    size_t step;
};

static ssize_t trickle_read(void *context, void *buffer, size_t size, struct error *error) {
    (void)error;
    struct slow_source *trickle = context;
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

static bool by_records(struct reader *reader, const struct read_plan *plan, struct buffer *out, struct error *error) {
    for (const struct record *record; reader_next(reader, &record, error);) {
        if (!record) {
            return true;
        }
        bool ok = plan->details
                      ? buffer_printf(out, error, "%s|%s|%" PRIu64 "=", record->name, record->description, record->line)
                      : buffer_printf(out, error, "%s=", record->name);
        if (!ok || !add_letters(reader, plan->chunk, out, error) || !buffer_append(out, ";", 1, error)) {
            return false;
        }
    }
    return false;
}

static void settle(const struct read_plan *plan, struct record_batch *batch) {
    for (size_t i = 0; plan->lent && i < batch->loans.count; i++) {
        *plan->lent += batch->loans.items[i].letters;
    }
    record_batch_settle(batch);
}

/* As a query does: the start of an unfinished record moves to another batch, which takes the rest on loan. */
static bool add_batch(struct reader *reader, const struct read_plan *plan, struct record_batch *batch,
                      struct buffer *out, struct error *error) {
    struct record_batch rest = {0};
    size_t count = batch->count;
    bool more = batch->unfinished;
    bool ok = !more || record_batch_move_unfinished(batch, &rest, error);
    settle(plan, batch);
    for (size_t i = 0; ok && i < count; i++) {
        size_t length;
        const char *name = record_batch_name(batch, i, &length);
        struct pattern pattern = batch->patterns[i];
        if (length != strlen(name) || (i == batch->count) != (pattern.length == plan->batch)) {
            abort();
        }
        ok = buffer_printf(out, error, "%s=", name) &&
             (i == batch->count || (buffer_append(out, batch->letters.data + pattern.from, pattern.length, error) &&
                                    buffer_append(out, ";", 1, error)));
    }
    if (more) {
        ok = ok && reader_batch_letters(reader, &rest, 3 * plan->batch, &more, error);
        settle(plan, &rest);
        ok = ok && buffer_append(out, rest.letters.data, rest.letters.size, error) &&
             add_letters(reader, plan->chunk, out, error) && buffer_append(out, ";", 1, error);
    }
    record_batch_free(&rest);
    return ok && (!plan->details || buffer_append(out, "/", 1, error));
}

static bool by_batches(struct reader *reader, const struct read_plan *plan, struct buffer *out, struct error *error) {
    struct record_batch batch = {0};
    bool ok = true;
    for (uint64_t count = 0, before = UINT64_MAX; ok && count != before;) {
        ok = reader_batch(reader, &batch, plan->batch, error);
        if (ok && batch.first != count) {
            abort();
        }
        before = count;
        count += batch.count;
        ok = add_batch(reader, plan, &batch, out, ok ? error : &(struct error){0}) && ok;
    }
    record_batch_free(&batch);
    const char *warning = plan->details ? reader_warning(reader) : NULL;
    return ok && (!warning || buffer_printf(out, error, "%s", warning));
}

struct reader_helper {
    struct reader *reader;
    atomic_bool done;
};

static void *help(void *context) {
    struct reader_helper *helper = context;
    while (!helper->done) {
        reader_help(helper->reader);
        sched_yield();
    }
    return NULL;
}

static bool by_sharing(struct reader *reader, const struct read_plan *plan, struct buffer *out, struct error *error) {
    struct reader_helper helper = {.reader = reader};
    pthread_t thread;
    if (!reader_share(reader, &(struct sharing){2, plan->batch, plan->shared}, error)) {
        return false;
    }
    if (plan->helped && pthread_create(&thread, NULL, help, &helper) != 0) {
        abort();
    }
    bool ok = by_batches(reader, plan, out, error);
    helper.done = true;
    if (plan->helped) {
        pthread_join(thread, NULL);
    }
    return ok;
}

bool transcribe(const void *bytes, size_t size, const struct read_plan *plan, struct buffer *out, struct error *error) {
    struct slow_source trickle = {bytes, size, plan->trickle};
    struct source source =
        plan->trickle ? source_callback("in", trickle_read, &trickle) : source_memory("in", bytes, size);
    struct reader *reader = plan->choice ? reader_open_text(&source, plan->choice, error)
                                         : reader_open_query(&source, &plan->format, error);
    out->size = 0;
    bool ok = reader && (plan->shared ? by_sharing : plan->batch ? by_batches : by_records)(reader, plan, out, error);
    reader_close(reader);
    return ok && buffer_printf(out, error, "%s", "");
}
