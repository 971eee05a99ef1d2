/* Patterns are batched, and long ones cut, as store/query does it, so the library names the same occurrences. */
#include "core/base/minmax.h"
#include "store/filter/judge.h"
#include "store/library/private.h"
#include "store/query/place.h"
#include "store/query/stitch.h"
#include "store/views/options.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_BATCH_PATTERNS = 1 << 14,
    MAX_BATCH_FRAGMENTS = 1 << 10,
};

struct msfs_searcher {
    const msfs_index *index;
    const struct catalog *catalog;
    struct index_searcher *searcher;
    const msfs_control *control;
    struct buffer letters;
    struct pattern *patterns;
    size_t patterns_capacity;
    struct mem_lists found;
    struct stitch stitch;
    struct seam seam;
    msfs_mem *mems;
    size_t mem_count;
    size_t mems_capacity;
    struct occurrence_memory *occurrences;
    /* NULL, or for the rule that was used last. */
    struct judge *judge;
    struct filter_rule rule;
};

/* One call's batch, and where it has got to. */
struct search_call {
    msfs_searcher *searcher;
    const char *const *patterns;
    const size_t *lengths;
    size_t count;
    struct search_options options;
    /** Takes some of the next pattern's MEMs. */
    bool (*take)(struct search_call *call, const struct mem *mems, size_t count);
    size_t next;
    /** For matching statistics: the next pattern's, and how many of them are written. */
    uint32_t *ms;
    size_t written;
    struct error error;
};

msfs_searcher *msfs_searcher_new(const msfs_index *index, msfs_error *error) {
    struct error cause;
    msfs_searcher *searcher = calloc(1, sizeof *searcher);
    if (!searcher) {
        error_out_of_memory(&cause);
    } else if ((searcher->searcher = index_searcher_new(index->index, &cause))) {
        searcher->index = index;
        searcher->catalog = index_get_catalog(index->index);
        searcher->control = library_control(NULL);
        return searcher;
    }
    free(searcher);
    library_fail(&cause, error);
    return NULL;
}

void msfs_searcher_free(msfs_searcher *searcher) {
    if (searcher) {
        index_searcher_free(searcher->searcher);
        buffer_free(&searcher->letters);
        free(searcher->patterns);
        mem_lists_free(&searcher->found);
        stitch_free(&searcher->stitch);
        buffer_free(&searcher->seam.letters);
        free(searcher->mems);
        occurrence_memory_free(searcher->occurrences);
        judge_free(searcher->judge);
        free(searcher);
    }
}

struct searcher_parts library_searcher_parts(msfs_searcher *searcher) {
    return (struct searcher_parts){searcher->index, searcher->control, &searcher->occurrences};
}

void msfs_searcher_set_control(msfs_searcher *searcher, const msfs_control *control) {
    searcher->control = library_control(control);
}

static bool goes_on(struct search_call *call) {
    return !call->searcher->control->cancelled || error_set(&call->error, ECANCELED, "cancelled");
}

static size_t length_of(const struct search_call *call, size_t pattern) {
    return call->lengths ? call->lengths[pattern] : strlen(call->patterns[pattern]);
}

static void write_zeros(struct search_call *call, size_t to) {
    for (size_t i = call->written; i < to; i++) {
        call->ms[i] = 0;
    }
}

static bool take_lengths(struct search_call *call, const struct mem *mems, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct mem mem = mems[i];
        uint32_t values = i + 1 < count ? min_u64(mem.length, mems[i + 1].start - mem.start) : mem.length;
        write_zeros(call, mem.start);
        uint32_t *ms = call->ms + mem.start;
        for (uint32_t k = 0; k < values; k++) {
            ms[k] = mem.length - k;
        }
        call->written = mem.start + values;
    }
    return true;
}

static bool take_mems(struct search_call *call, const struct mem *mems, size_t count) {
    msfs_searcher *searcher = call->searcher;
    if (!array_reserve(searcher->mems, searcher->mems_capacity, searcher->mem_count + count, &call->error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        struct place place = place_of(searcher->catalog, &mems[i]);
        searcher->mems[searcher->mem_count++] =
            (msfs_mem){call->next, mems[i].start, mems[i].length, place.record, place.offset, place.strand};
    }
    return true;
}

static void end_pattern(struct search_call *call, size_t length) {
    if (call->ms) {
        write_zeros(call, length);
        call->ms += length;
        call->written = 0;
    }
    call->next++;
}

static bool check_length(struct search_call *call, size_t length) {
    return length <= UINT32_MAX ||
           error_set(&call->error, EFBIG, "pattern %zu is longer than 2^32 - 1 symbols", call->next);
}

static bool search_long(struct search_call *call, size_t length) {
    if (!check_length(call, length)) {
        return false;
    }
    msfs_searcher *searcher = call->searcher;
    struct stitch *stitch = &searcher->stitch;
    const uint8_t *letters = (const uint8_t *)call->patterns[call->next];
    stitch->searcher = searcher->searcher;
    stitch->options = call->options;
    stitch->found = &searcher->found;
    for (size_t at = 0; at <= length; at += WINDOW_SIZE) {
        stitch->window = (struct pattern_window){letters + at, min_u64(length - at, WINDOW_SIZE), at, WINDOW_SIZE};
        if (!goes_on(call) || !stitch_search(stitch, &call->error) ||
            !stitch_join(stitch, &searcher->seam, &call->error) || !stitch_mend(stitch, &call->error) ||
            !call->take(call, stitch->mems.mems, stitch->mems.count)) {
            return false;
        }
    }
    end_pattern(call, length);
    return true;
}

/* Copy the next patterns side by side, up to the first long one. */
static bool gather(struct search_call *call, struct batch *batch) {
    msfs_searcher *searcher = call->searcher;
    struct buffer *letters = &searcher->letters;
    size_t most = min_u64(call->count - call->next, MAX_BATCH_PATTERNS);
    letters->size = 0;
    if (!array_reserve(searcher->patterns, searcher->patterns_capacity, most, &call->error) ||
        !buffer_reserve(letters, 1, &call->error)) {
        return false;
    }
    size_t count = 0;
    for (; count < most && letters->size < WINDOW_SIZE; count++) {
        size_t length = length_of(call, call->next + count);
        if (length >= WINDOW_SIZE) {
            break;
        }
        searcher->patterns[count] = (struct pattern){letters->size, length};
        if (!buffer_append(letters, call->patterns[call->next + count], length, &call->error)) {
            return false;
        }
    }
    *batch = (struct batch){letters->data, searcher->patterns, count};
    return true;
}

static bool search_short(struct search_call *call, const struct batch *batch) {
    struct mem_lists *found = &call->searcher->found;
    if (!index_searcher_run(call->searcher->searcher, batch, &call->options, found, &call->error)) {
        return false;
    }
    for (size_t i = 0; i < batch->count; i++) {
        size_t begin = mem_lists_begin(found, i);
        if (begin < found->ends[i] && !call->take(call, found->mems + begin, found->ends[i] - begin)) {
            return false;
        }
        end_pattern(call, batch->patterns[i].length);
    }
    return true;
}

static int search(struct search_call *call, msfs_error *error) {
    while (call->next < call->count) {
        struct batch batch;
        if (!goes_on(call) || !gather(call, &batch) ||
            !(batch.count > 0 ? search_short(call, &batch) : search_long(call, length_of(call, call->next)))) {
            return library_fail(&call->error, error);
        }
    }
    return 0;
}

int msfs_matching_statistics(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                             uint32_t *ms, msfs_error *error) {
    struct search_call call = {searcher, patterns, lengths, count, .options = {.min_length = 1}, .take = take_lengths,
                               .ms = ms};
    return search(&call, error);
}

int msfs_mems(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
              uint32_t min_length, const msfs_mem **mems, size_t *mem_count, msfs_error *error) {
    struct search_options options = {.min_length = max_u64(min_length, 1), .positions = true};
    struct search_call call = {searcher, patterns, lengths, count, .options = options, .take = take_mems};
    searcher->mem_count = 0;
    int code = search(&call, error);
    *mems = searcher->mems;
    *mem_count = code ? 0 : searcher->mem_count;
    return code;
}

static bool handle_filter_option(void *options, const char *key, char *value, struct error *error) {
    static const enum view_option_id taken[] = {VIEW_OPTION_MIN_LENGTH, VIEW_OPTION_MIN_COVERED, VIEW_OPTION_PAIRS};
    for (size_t i = 0; value && i < sizeof taken / sizeof *taken; i++) {
        if (strcmp(key, view_option_table[taken[i]].name) == 0) {
            return view_options_set(options, taken[i], value, error);
        }
    }
    return error_set(error, EINVAL, "expected min-length=L, min-covered=N|P%% or pairs=interleaved");
}

static bool choose_judge(msfs_searcher *searcher, struct filter_rule rule, struct error *error) {
    if (!searcher->judge || memcmp(&rule, &searcher->rule, sizeof rule) != 0) {
        judge_free(searcher->judge);
        searcher->judge = judge_new(searcher->index->index, rule, error);
        searcher->rule = rule;
    }
    return searcher->judge;
}

static bool judge_batch(struct search_call *call, unsigned mates, uint8_t *matched) {
    struct fragment fragments[MAX_BATCH_FRAGMENTS] = {0};
    bool verdicts[MAX_BATCH_FRAGMENTS];
    size_t first = call->next;
    size_t count = min_u64((call->count - first) / mates, MAX_BATCH_FRAGMENTS);
    for (size_t i = 0; i < count; i++) {
        for (unsigned mate = 0; mate < mates; mate++, call->next++) {
            size_t length = length_of(call, call->next);
            if (!check_length(call, length)) {
                return false;
            }
            fragments[i].letters[mate] = (const uint8_t *)call->patterns[call->next];
            fragments[i].lengths[mate] = length;
        }
    }
    if (!judge_run(call->searcher->judge, fragments, count, verdicts, &call->error)) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        memset(matched + first + i * mates, verdicts[i], mates);
    }
    return true;
}

int msfs_filter(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                const char *options, uint8_t *matched, msfs_error *error) {
    struct search_call call = {searcher, patterns, lengths, .count = count};
    struct view_options given = {0};
    bool done = library_parse_options(options, handle_filter_option, &given, &call.error) &&
                (!given.interleaved || count % 2 == 0 || error_set(&call.error, EINVAL, "the last read has no mate")) &&
                choose_judge(searcher, (struct filter_rule){given.min_length, given.min_covered}, &call.error);
    while (done && call.next < count) {
        done = goes_on(&call) && judge_batch(&call, given.interleaved ? 2 : 1, matched);
    }
    return done ? 0 : library_fail(&call.error, error);
}
