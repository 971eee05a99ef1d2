/*
 * Reads are searched in rounds, each of which takes the next windows of every fragment that is still undecided. Windows
 * overlap by min_length - 1, so each match of that length lies whole in one. They are cut at fixed places, short at
 * first, since most reads that match show it early.
 *
 * While many fragments match, a probe comes first: just enough of each one's start to settle it if it matches exactly.
 * Whatever a probe accepts, the first window would too, so it changes no verdict.
 */
#include "store/filter/judge.h"

#include "core/base/minmax.h"
#include "store/filter/evidence.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    DEFAULT_MIN_LENGTH = 31,
    MILLION = 1000000,
    /* From one window's start to the next. */
    FIRST_STRIDE = 144,
    SECOND_STRIDE = 352,
    LATER_STRIDE = 1024,
    /* A probe has this many letters to spare, and is not worth while beyond MAX_PROBE. */
    PROBE_SPARE = 8,
    MAX_PROBE = 64,
    /* The letters that are searched at once, and the most that one round takes of one read. */
    SEARCH_SIZE = 1 << 18,
    FRAGMENTS_AT_ONCE = 1 << 12,
};

/* Where the search of an undecided fragment stands. */
struct open_fragment {
    uint32_t number;
    /** The mate under way, or 2 after both, and where its next window starts. */
    uint32_t mate;
    uint32_t next;
    /** The bits that one match needs, or the letters that are still to be covered. */
    uint64_t needed;
    /** How far the mate is covered. */
    uint32_t covered_to;
};

/* A pattern of the search under way. */
struct read_window {
    struct open_fragment *open;
    uint32_t mate;
    uint32_t from;
};

struct judge {
    struct index_searcher *searcher;
    bool by_chance;
    struct chance chance;
    struct filter_rule rule;
    bool probes;

    /* The call under way. */
    const struct fragment *fragments;
    bool *matches;
    uint32_t min_length;
    bool probing;
    struct open_fragment open[FRAGMENTS_AT_ONCE];
    size_t open_count;

    struct buffer letters;
    struct pattern *patterns;
    struct read_window *windows;
    size_t window_count;
    size_t patterns_capacity;
    size_t windows_capacity;
    struct mem_lists found;
};

struct filter_rule filter_rule_complete(struct filter_rule rule) {
    return (struct filter_rule){rule.min_length ? rule.min_length : DEFAULT_MIN_LENGTH, max_u64(rule.min_covered, 1)};
}

/* Up to 100, with at most four decimals, and then the sign. 0 for anything else. */
static uint32_t parse_millionths(const char *text) {
    uint64_t value = 0;
    for (; *text >= '0' && *text <= '9' && value <= MILLION; text++) {
        value = 10 * value + (uint64_t)(*text - '0') * (MILLION / 100);
    }
    if (*text == '.') {
        text++;
        for (uint64_t unit = MILLION / 1000; *text >= '0' && *text <= '9' && unit > 0; unit /= 10) {
            value += unit * (*text++ - '0');
        }
    }
    return strcmp(text, "%") == 0 && value <= MILLION ? value : 0;
}

bool filter_parse_covered(const char *text, uint32_t *min_covered, struct error *error) {
    uint64_t count;
    uint32_t share = parse_millionths(text);
    if (!share && !parse_count(text, 1, COVERED_SHARE - 1, &count, error)) {
        return error_set(error, EINVAL, "'%s' is neither a number of bases, such as 40, nor a share, such as 50%%",
                         text);
    }
    *min_covered = share ? share | COVERED_SHARE : count;
    return true;
}

struct judge *judge_new(const struct index *index, struct filter_rule rule, struct error *error) {
    struct judge *judge = calloc(1, sizeof *judge);
    if (!judge) {
        error_out_of_memory(error);
        return NULL;
    }
    judge->by_chance = filter_rule_is_default(rule);
    judge->chance = chance_in(index);
    judge->rule = filter_rule_complete(rule);
    judge->searcher = index_searcher_new(index, error);
    if (!judge->searcher) {
        free(judge);
        return NULL;
    }
    return judge;
}

void judge_free(struct judge *judge) {
    if (judge) {
        index_searcher_free(judge->searcher);
        buffer_free(&judge->letters);
        free(judge->patterns);
        free(judge->windows);
        mem_lists_free(&judge->found);
        free(judge);
    }
}

static uint64_t needed_for(const struct judge *judge, const struct fragment *fragment) {
    uint64_t length = (uint64_t)fragment->lengths[0] + fragment->lengths[1];
    uint32_t covered = judge->rule.min_covered;
    if (judge->by_chance) {
        return evidence_needed(&judge->chance, length);
    }
    return covered & COVERED_SHARE ? max_u64(((covered & ~COVERED_SHARE) * length + MILLION - 1) / MILLION, 1)
                                   : covered;
}

static bool shows_evidence(const struct judge *judge, const struct read_window *window, const struct mem *mems,
                           size_t count) {
    const struct fragment *fragment = &judge->fragments[window->open->number];
    const uint8_t *read = fragment->letters[window->mate];
    unsigned needed = window->open->needed;
    for (size_t i = 0; i < count; i++) {
        if (evidence_in(&judge->chance, read + window->from + mems[i].start, mems[i].length, needed)) {
            return true;
        }
    }
    for (size_t i = 0; i < count && !judge->probing; i++) {
        struct mem seed = {window->from + mems[i].start, mems[i].length, mems[i].position};
        if (evidence_around(&judge->chance, read, fragment->lengths[window->mate], &seed, needed)) {
            return true;
        }
    }
    return false;
}

/* A probe counts towards nothing, since the first window goes over its letters again. */
static bool covers_enough(const struct judge *judge, const struct read_window *window, const struct mem *mems,
                          size_t count) {
    struct open_fragment copy = *window->open;
    struct open_fragment *open = judge->probing ? &copy : window->open;
    if (window->from == 0) {
        open->covered_to = 0;
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t start = window->from + mems[i].start;
        uint32_t end = start + mems[i].length;
        open->needed -= min_u64(open->needed, end - max_u64(start, open->covered_to));
        open->covered_to = end;
    }
    return open->needed == 0;
}

static bool search_windows(struct judge *judge, struct error *error) {
    struct batch batch = {judge->letters.data, judge->patterns, judge->window_count};
    struct search_options options = {judge->min_length, .positions = judge->by_chance && !judge->probing};
    if (batch.count > 0 && !index_searcher_run(judge->searcher, &batch, &options, &judge->found, error)) {
        return false;
    }
    for (size_t i = 0; i < batch.count; i++) {
        const struct read_window *window = &judge->windows[i];
        size_t begin = mem_lists_begin(&judge->found, i);
        size_t count = judge->found.ends[i] - begin;
        const struct mem *mems = count ? judge->found.mems + begin : NULL;
        bool *matches = &judge->matches[window->open->number];
        *matches = *matches || (judge->by_chance ? shows_evidence : covers_enough)(judge, window, mems, count);
    }
    judge->letters.size = 0;
    judge->window_count = 0;
    return true;
}

/* The window starts at open->next. Copying keeps a search's letters close together, wherever the reads lie. */
static bool add_window(struct judge *judge, struct open_fragment *open, uint32_t length, struct error *error) {
    size_t count = judge->window_count;
    if (!array_reserve(judge->patterns, judge->patterns_capacity, count + 1, error) ||
        !array_reserve(judge->windows, judge->windows_capacity, count + 1, error)) {
        return false;
    }
    judge->patterns[count] = (struct pattern){judge->letters.size, length};
    judge->windows[count] = (struct read_window){open, open->mate, open->next};
    judge->window_count++;
    return buffer_append(&judge->letters, judge->fragments[open->number].letters[open->mate] + open->next, length,
                         error) &&
           (judge->letters.size < SEARCH_SIZE || search_windows(judge, error));
}

static bool add_probe(struct judge *judge, struct open_fragment *open, struct error *error) {
    uint64_t length = judge->by_chance
                          ? max_u64(open->needed / judge->chance.letter_bits + PROBE_SPARE, judge->min_length)
                          : max_u64(open->needed, judge->min_length);
    return length > MAX_PROBE || 2 * length > judge->fragments[open->number].lengths[open->mate] ||
           add_window(judge, open, length, error);
}

/* A round about doubles what has been searched of the read. */
static bool add_next_windows(struct judge *judge, struct open_fragment *open, struct error *error) {
    uint32_t length = judge->fragments[open->number].lengths[open->mate];
    uint64_t overlap = judge->min_length - 1;
    uint64_t until = open->next + min_u64(open->next, SEARCH_SIZE);
    do {
        uint64_t stride = open->next == 0 ? FIRST_STRIDE : open->next == FIRST_STRIDE ? SECOND_STRIDE : LATER_STRIDE;
        stride = max_u64(stride, 4 * overlap);
        uint64_t size = min_u64(stride + overlap, length - open->next);
        if (!add_window(judge, open, size, error)) {
            return false;
        }
        open->next = open->next + size == length ? length : open->next + stride;
    } while (open->next < min_u64(until, length));
    return true;
}

/* Move on to letters that can hold a match. False if the fragment has too few left to match. */
static bool has_hope(const struct judge *judge, struct open_fragment *open) {
    const uint32_t *lengths = judge->fragments[open->number].lengths;
    for (; open->mate < 2; open->mate++, open->next = 0) {
        uint64_t left = lengths[open->mate] - open->next;
        if (left >= judge->min_length) {
            return judge->by_chance || open->needed <= left + (open->mate == 0 ? lengths[1] : 0);
        }
    }
    return false;
}

static void close_decided(struct judge *judge) {
    size_t kept = 0;
    for (size_t i = 0; i < judge->open_count; i++) {
        struct open_fragment open = judge->open[i];
        if (!judge->matches[open.number] && has_hope(judge, &open)) {
            judge->open[kept++] = open;
        }
    }
    judge->open_count = kept;
}

static uint32_t min_length_for(const struct judge *judge, const struct fragment *fragment) {
    return judge->by_chance ? judge->chance.seed_lengths[evidence_has_long_seeds(fragment->lengths)]
                            : judge->rule.min_length;
}

/* One search has one min_length, so this judges only the fragments that take it. */
static bool judge_at(struct judge *judge, size_t count, uint32_t min_length, struct error *error) {
    judge->min_length = min_length;
    judge->open_count = 0;
    for (size_t i = 0; i < count; i++) {
        const struct fragment *fragment = &judge->fragments[i];
        if (min_length_for(judge, fragment) == min_length) {
            judge->open[judge->open_count++] =
                (struct open_fragment){.number = i, .needed = needed_for(judge, fragment)};
            judge->matches[i] = false;
        }
    }
    judge->probing = judge->probes;
    for (close_decided(judge); judge->open_count > 0; close_decided(judge)) {
        for (size_t i = 0; i < judge->open_count; i++) {
            if (!(judge->probing ? add_probe : add_next_windows)(judge, &judge->open[i], error)) {
                return false;
            }
        }
        if (!search_windows(judge, error)) {
            return false;
        }
        judge->probing = false;
    }
    return true;
}

static bool judge_some(struct judge *judge, size_t count, struct error *error) {
    const uint32_t *seeds = judge->chance.seed_lengths;
    if (!judge_at(judge, count, judge->by_chance ? seeds[0] : judge->rule.min_length, error) ||
        (judge->by_chance && seeds[1] != seeds[0] && !judge_at(judge, count, seeds[1], error))) {
        return false;
    }
    size_t matched = 0;
    for (size_t i = 0; i < count; i++) {
        matched += judge->matches[i];
    }
    judge->probes = 2 * matched > count;
    return true;
}

bool judge_run(struct judge *judge, const struct fragment *fragments, size_t count, bool *matches,
               struct error *error) {
    judge->letters.size = 0;
    judge->window_count = 0;
    for (size_t done = 0; done < count; done += FRAGMENTS_AT_ONCE) {
        judge->fragments = fragments + done;
        judge->matches = matches + done;
        if (!judge_some(judge, min_u64(count - done, FRAGMENTS_AT_ONCE), error)) {
            return false;
        }
    }
    return true;
}
