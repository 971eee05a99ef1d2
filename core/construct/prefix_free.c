/*
 * A prefix of the text is a suffix of the reversed text, and that begins with a "tail": what is left of a phrase after
 * its first symbol or more, as long as the closing trigger is whole. No tail is a proper prefix of another, as it would
 * put a trigger inside a phrase. So suffixes with different tails are in the tails' order, which the dictionary's
 * suffix array gives with no need for separators; and suffixes with the same tail, a "group", are in the order of the
 * parse suffixes after them. The symbol before a tail lies in the same phrase.
 *
 * In most groups that symbol is the same throughout, and only the two outermost occurrences are looked at. The others
 * are merged by galloping, a run at a time. Lengths and range minima are fetched last, only for the ends of runs.
 */
#include "core/construct/prefix_free.h"

#include "core/buffer.h"
#include "core/construct/arrays.h"
#include "core/construct/parse_order.h"
#include "core/construct/run_stream.h"
#include "core/construct/suffix_array.h"

#include <stdlib.h>

enum {
    BLOCK = 1 << 15,
    /** How many tails, or drafts, have their cache misses in flight together. */
    BATCH = 128,
};

/** In a draft: this comes from the order of the parse. */
#define WITHIN_GROUP UINT64_MAX

struct tables {
    struct parse parse;
    struct suffix_array dictionary;
    /** Where phrases start in the dictionary. */
    struct marks *heads;
    struct parse_order order;
};

struct tail {
    const struct phrase *phrase;
    /** The symbols before the closing trigger. */
    uint64_t lead;
};

/** A phrase in a group, with the occurrences that are still to be merged. */
struct member {
    uint32_t next;
    uint32_t from;
    uint32_t to;
    uint16_t symbol;
};

struct group {
    struct tail tail;
    /** With the group before. */
    uint64_t common;
    uint32_t lowest;
    uint32_t highest;
    bool mixed;
    struct member *members;
    size_t count;
    size_t capacity;
};

/** A run whose ends are still occurrences. */
struct draft {
    uint64_t first_lead;
    uint64_t last_lead;
    uint64_t common_before;
    uint64_t common_within;
    /** `previous` ends the run before, if that is in the same group. */
    uint32_t previous;
    uint32_t first;
    uint32_t last;
    uint16_t symbol;
};

struct sweep {
    const struct tables *tables;
    struct run_writer *writer;
    struct group group;
    size_t draft_count;
    struct draft drafts[BATCH];
};

static bool finish_drafts(struct sweep *sweep, struct error *error) {
    const struct parse_order *order = &sweep->tables->order;
    const struct draft *end = sweep->drafts + sweep->draft_count;
    sweep->draft_count = 0;
    for (const struct draft *draft = sweep->drafts; draft < end; draft++) {
        packed_prefetch(&order->lengths, draft->first);
        packed_prefetch(&order->lengths, draft->last);
        if (draft->common_within == WITHIN_GROUP || draft->common_before == WITHIN_GROUP) {
            packed_prefetch(&order->common[0], draft->first);
            packed_prefetch(&order->common[0], draft->last);
        }
    }
    for (const struct draft *draft = sweep->drafts; draft < end; draft++) {
        struct suffix_run run = {
            packed_get(&order->lengths, draft->first) + draft->first_lead,
            packed_get(&order->lengths, draft->last) + draft->last_lead,
            draft->common_before,
            draft->common_within,
            draft->symbol,
        };
        if (draft->common_before == WITHIN_GROUP) {
            run.common_before = draft->first_lead + parse_order_common(order, draft->previous, draft->first);
        }
        if (draft->common_within == WITHIN_GROUP && draft->first != draft->last) {
            run.common_within = draft->first_lead + parse_order_common(order, draft->first, draft->last);
        }
        if (!run_writer_add(sweep->writer, &run, error)) {
            return false;
        }
    }
    return true;
}

static inline bool add_draft(struct sweep *sweep, const struct draft *draft, struct error *error) {
    if (sweep->draft_count && sweep->drafts[sweep->draft_count - 1].symbol == draft->symbol) {
        /* The two are from different groups, which have no more in common than the suffixes within either. */
        struct draft *open = &sweep->drafts[sweep->draft_count - 1];
        open->last = draft->last;
        open->last_lead = draft->last_lead;
        open->common_within = min_u64(open->common_within, draft->common_before);
        return true;
    }
    if (sweep->draft_count == BATCH && !finish_drafts(sweep, error)) {
        return false;
    }
    sweep->drafts[sweep->draft_count++] = *draft;
    return true;
}

static void sift_down(struct member *heap, size_t count, size_t at, struct member member) {
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].next < heap[child].next;
        if (member.next < heap[child].next) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = member;
}

static void sift_up(struct member *heap, size_t at, struct member member) {
    for (; at && member.next < heap[(at - 1) / 2].next; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = member;
}

/** The first index in (from, to] that is `to` or holds more than `bound`. */
static uint32_t gallop(const uint32_t *items, uint32_t from, uint32_t to, uint32_t bound) {
    uint64_t step = 1;
    for (; from + step < to && items[from + step] < bound; step *= 2) {
        from += step;
    }
    while (step /= 2) {
        from += from + step < to && items[from + step] < bound ? step : 0;
    }
    return from + 1;
}

/** Take a run's occurrences off the heap of members, and return the last. */
static uint32_t take_run(struct group *group, const uint32_t *occurrences) {
    struct member *heap = group->members;
    size_t taken_end = group->count;
    uint16_t symbol = heap[0].symbol;
    while (group->count && heap[0].symbol == symbol) {
        struct member top = heap[0];
        group->count--;
        sift_down(heap, group->count, 0, heap[group->count]);
        heap[group->count] = top;
    }
    uint32_t bound = group->count ? heap[0].next : UINT32_MAX;
    uint32_t last = 0;
    for (size_t i = group->count; i < taken_end; i++) {
        struct member member = heap[i];
        member.from = gallop(occurrences, member.from, member.to, bound);
        last = max_u64(last, occurrences[member.from - 1]);
        if (member.from < member.to) {
            member.next = occurrences[member.from];
            sift_up(heap, group->count++, member);
        }
    }
    return last;
}

static bool merge_group(struct sweep *sweep, struct draft draft, struct error *error) {
    struct group *group = &sweep->group;
    const uint32_t *occurrences = sweep->tables->order.occurrences;
    for (size_t i = 0; i < group->count; i++) {
        __builtin_prefetch(&occurrences[group->members[i].from]);
        sift_up(group->members, i, group->members[i]);
    }
    while (group->count) {
        draft.first = group->members[0].next;
        draft.symbol = group->members[0].symbol;
        draft.last = take_run(group, occurrences);
        if (!add_draft(sweep, &draft, error)) {
            return false;
        }
        draft.common_before = WITHIN_GROUP;
        draft.previous = draft.last;
    }
    return true;
}

/** Draft the runs of the group under way, if there is one. */
static inline bool close_group(struct sweep *sweep, struct error *error) {
    struct group *group = &sweep->group;
    if (!group->count) {
        return true;
    }
    uint64_t lead = group->tail.lead;
    struct draft draft = {
        lead, lead, group->common, WITHIN_GROUP, 0, group->lowest, group->highest, group->members[0].symbol,
    };
    if (group->mixed) {
        return merge_group(sweep, draft, error);
    }
    group->count = 0;
    return add_draft(sweep, &draft, error);
}

static inline bool join_group(struct group *group, const struct phrase *phrase, uint16_t symbol, struct error *error) {
    if (!array_reserve(group->members, group->capacity, group->count + 1, error)) {
        return false;
    }
    group->members[group->count++] = (struct member){phrase->lowest, phrase->from, phrase->to, symbol};
    group->lowest = min_u64(group->lowest, phrase->lowest);
    group->highest = max_u64(group->highest, phrase->highest);
    group->mixed |= symbol != group->members[0].symbol;
    return true;
}

/** The phrase in which a dictionary suffix starts, or NULL if it starts with it. */
static inline const struct phrase *phrase_around(const struct tables *tables, uint64_t start) {
    return marks_has(tables->heads, start) ? NULL : &tables->order.phrases[marks_before(tables->heads, start) - 1];
}

static inline bool is_tail(const struct phrase *phrase, uint64_t start) {
    return phrase && start <= phrase->trigger;
}

/** `common` is what they have in common as suffixes of the dictionary, in which a closing BREAK does not count. */
static inline bool same_tail(const struct tail *a, const struct tail *b, uint64_t common) {
    unsigned overlap = b->phrase->overlap;
    return common >= b->lead + (overlap > 1 ? overlap : 0) && a->phrase && a->lead == b->lead &&
           a->phrase->overlap == overlap;
}

/** Its phrase is NULL if the suffix of this rank is not a tail. */
static struct tail tail_at(const struct tables *tables, uint64_t rank) {
    uint64_t start = packed_get(&tables->dictionary.starts, rank);
    const struct phrase *phrase = phrase_around(tables, start);
    return is_tail(phrase, start) ? (struct tail){phrase, phrase->trigger - start} : (struct tail){0};
}

/** Find the last tail before `rank`, and return what it has in common with the suffix just before `rank`. */
static uint64_t look_back(const struct tables *tables, uint64_t rank, struct tail *tail) {
    uint64_t common = UINT64_MAX;
    while (rank-- > 0 && !(*tail = tail_at(tables, rank)).phrase) {
        common = min_u64(common, suffix_array_lcp(&tables->dictionary, rank));
    }
    return common;
}

static void fetch_batch(const struct tables *tables, uint64_t rank, size_t count, uint64_t *starts,
                        const struct phrase **phrases) {
    for (size_t i = 0; i < count; i++) {
        starts[i] = packed_get(&tables->dictionary.starts, rank + i);
        marks_prefetch(tables->heads, starts[i]);
    }
    for (size_t i = 0; i < count; i++) {
        packed_prefetch(&tables->dictionary.common, starts[i]);
        __builtin_prefetch(&tables->parse.symbols[starts[i]]);
        phrases[i] = phrase_around(tables, starts[i]);
        __builtin_prefetch(phrases[i]);
    }
}

/** Draft the groups that begin in [rank, end), wherever they end. */
static bool sweep_groups(struct sweep *sweep, uint64_t rank, uint64_t end, struct error *error) {
    const struct tables *tables = sweep->tables;
    struct group *group = &sweep->group;
    uint64_t size = tables->dictionary.starts.count;
    uint64_t common = look_back(tables, rank, &group->tail);
    while (rank < size && (rank < end || group->count)) {
        uint64_t starts[BATCH];
        const struct phrase *phrases[BATCH];
        size_t count = min_u64(BATCH, size - rank);
        fetch_batch(tables, rank, count, starts, phrases);
        for (size_t i = 0; i < count; i++, rank++) {
            common = min_u64(common, packed_get(&tables->dictionary.common, starts[i]));
            if (!is_tail(phrases[i], starts[i])) {
                continue;
            }
            struct tail tail = {phrases[i], phrases[i]->trigger - starts[i]};
            bool begins = !same_tail(&group->tail, &tail, common);
            if (begins && rank >= end) {
                return close_group(sweep, error);
            }
            if (begins) {
                if (!close_group(sweep, error)) {
                    return false;
                }
                *group = (struct group){tail, common, UINT32_MAX, 0, false, group->members, 0, group->capacity};
            }
            if ((begins || group->count) &&
                !join_group(group, tail.phrase, tables->parse.symbols[starts[i] - 1], error)) {
                return false;
            }
            common = UINT64_MAX;
        }
    }
    return close_group(sweep, error);
}

static bool fill_block(const void *context, uint64_t block, struct run_writer *writer, struct error *error) {
    const struct tables *tables = context;
    uint64_t size = tables->dictionary.starts.count;
    struct suffix_run empty_prefix = {0, 0, 0, UINT64_MAX, tables->parse.symbols[size - 1]};
    if (block == 0 && !run_writer_add(writer, &empty_prefix, error)) {
        return false;
    }
    /* A block without tails must not look back, or a long row of such blocks would take quadratic time. */
    uint64_t rank = block * BLOCK;
    uint64_t end = min_u64(size, rank + BLOCK);
    while (rank < end && !tail_at(tables, rank).phrase) {
        rank++;
    }
    struct sweep sweep = {.tables = tables, .writer = writer};
    bool ok = rank == end || (sweep_groups(&sweep, rank, end, error) && finish_drafts(&sweep, error));
    free(sweep.group.members);
    return ok;
}

static bool mark_heads(struct tables *tables, struct error *error) {
    const struct parse *parse = &tables->parse;
    tables->heads = marks_new(parse->starts[parse->distinct], error);
    if (!tables->heads) {
        return false;
    }
    for (uint32_t phrase = 0; phrase < parse->distinct; phrase++) {
        marks_set(tables->heads, parse->starts[phrase]);
    }
    marks_count(tables->heads, parse->starts[parse->distinct]);
    return true;
}

static bool sort_parse(struct tables *tables, const struct text_shape *shape, unsigned threads, struct error *error) {
    uint32_t *sorted = large_alloc(tables->parse.distinct, sizeof *sorted, error);
    if (!sorted) {
        return false;
    }
    const struct packed *starts = &tables->dictionary.starts;
    for (uint64_t rank = 0, found = 0; rank < starts->count; rank++) {
        marks_prefetch(tables->heads, packed_get(starts, min_u64(rank + BATCH / 2, starts->count - 1)));
        uint64_t start = packed_get(starts, rank);
        if (marks_has(tables->heads, start)) {
            sorted[found++] = marks_before(tables->heads, start);
        }
    }
    bool ok = parse_order_build(&tables->order, &tables->parse, sorted, shape, threads, error);
    free(sorted);
    return ok;
}

bool prefix_free_stream(const struct text *text, const struct parse_plan *plan, const struct build_options *options,
                        suffix_run_sink *sink, void *context, struct error *error) {
    struct tables tables = {0};
    struct abridged abridged;
    struct abridged_relay relay = {&abridged, sink, context, 0};
    bool ok = abridged_init(&abridged, text, error) && parse_text(&tables.parse, &abridged, plan, options, error);
    if (ok) {
        uint64_t size = tables.parse.starts[tables.parse.distinct];
        struct run_source source = {(size + BLOCK - 1) / BLOCK, fill_block, &tables};
        progress_report(&options->progress, "sorting", 0, 0);
        ok = suffix_array_build(&tables.dictionary, tables.parse.symbols, size, options->threads, error) &&
             mark_heads(&tables, error) && sort_parse(&tables, &text->shape, options->threads, error) &&
             run_stream(&source, options, abridged_sink, &relay, error);
    }
    parse_order_free(&tables.order);
    free(tables.heads);
    suffix_array_free(&tables.dictionary);
    parse_free(&tables.parse);
    abridged_free(&abridged);
    return ok;
}

uint64_t prefix_free_estimate(const struct text *text, const struct forecast *forecast, unsigned threads) {
    struct forecast high = {forecast->phrases, forecast->distinct / 4 * 5, forecast->symbols / 10 * 11};
    if (high.phrases > PARSE_MAX_PHRASES || high.distinct > PARSE_MAX_DISTINCT) {
        return UINT64_MAX;
    }
    uint64_t total = text_total(&text->shape);
    uint64_t dictionary = high.symbols * sizeof(uint16_t) + high.symbols / 4 + suffix_array_estimate(high.symbols) +
                          high.distinct * (sizeof(uint64_t) + sizeof(uint32_t));
    return dictionary + parse_order_estimate(&high, &text->shape) + parse_buffer_estimate(total, threads) +
           run_stream_estimate(total, threads);
}
