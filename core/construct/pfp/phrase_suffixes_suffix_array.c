/* The phrases need no separators: two different phrase suffixes differ before either ends. */
#include "core/construct/pfp/phrase_suffixes.h"
#include "core/construct/pfp/sweep.h"
#include "core/construct/sort/arrays.h"
#include "core/construct/sort/suffix_array.h"

#include <stdlib.h>

enum {
    BLOCK = 1 << 15,
    /** How many suffixes have their cache misses in flight together. */
    BATCH = 128,
};

struct tables {
    const struct pfp_job *job;
    /** The dictionary with its BREAKs, and where phrases start in it. */
    uint16_t *symbols;
    struct marks *heads;
    struct suffix_array dictionary;
};

struct phrase_suffix {
    const struct phrase *phrase;
    /** The symbols before the closing trigger. */
    uint64_t lead;
};

/** The phrase in which a dictionary suffix starts, or NULL if it starts with it. */
static inline const struct phrase *phrase_around(const struct tables *tables, uint64_t start) {
    return marks_has(tables->heads, start) ? NULL : &tables->job->order.phrases[marks_before(tables->heads, start) - 1];
}

static inline bool is_phrase_suffix(const struct phrase *phrase, uint64_t start) {
    return phrase && start <= phrase->trigger;
}

/** `common` is what they have in common as suffixes of the dictionary, in which a closing BREAK does not count. */
static inline bool same_suffix(const struct phrase_suffix *a, const struct phrase_suffix *b, uint64_t common) {
    unsigned overlap = b->phrase->overlap;
    return common >= b->lead + (overlap > 1 ? overlap : 0) && a->phrase && a->lead == b->lead &&
           a->phrase->overlap == overlap;
}

/** Its phrase is NULL if the dictionary's suffix of this rank starts no phrase suffix. */
static struct phrase_suffix suffix_at(const struct tables *tables, uint64_t rank) {
    uint64_t start = packed_get(&tables->dictionary.starts, rank);
    const struct phrase *phrase = phrase_around(tables, start);
    return is_phrase_suffix(phrase, start) ? (struct phrase_suffix){phrase, phrase->trigger - start}
                                           : (struct phrase_suffix){0};
}

/** Find the last phrase suffix before `rank`, and return what it has in common with the one of rank - 1. */
static uint64_t look_back(const struct tables *tables, uint64_t rank, struct phrase_suffix *suffix) {
    uint64_t common = UINT64_MAX;
    while (rank-- > 0 && !(*suffix = suffix_at(tables, rank)).phrase) {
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
        __builtin_prefetch(&tables->symbols[starts[i]]);
        phrases[i] = phrase_around(tables, starts[i]);
        phrase_prefetch(phrases[i] ? phrases[i] : tables->job->order.phrases);
    }
}

/** Sweep the groups that begin in [rank, end), wherever they end. */
static bool sweep_groups(const struct tables *tables, struct sweep *sweep, uint64_t rank, uint64_t end,
                         struct error *error) {
    const uint16_t *symbols = tables->symbols;
    uint64_t size = tables->dictionary.starts.count;
    struct phrase_suffix previous = {0};
    uint64_t common = look_back(tables, rank, &previous);
    bool begun = false;
    while (rank < size && (rank < end || begun)) {
        uint64_t starts[BATCH];
        const struct phrase *phrases[BATCH];
        size_t count = min_u64(BATCH, size - rank);
        fetch_batch(tables, rank, count, starts, phrases);
        for (size_t i = 0; i < count; i++, rank++) {
            common = min_u64(common, packed_get(&tables->dictionary.common, starts[i]));
            if (!is_phrase_suffix(phrases[i], starts[i])) {
                continue;
            }
            struct phrase_suffix suffix = {phrases[i], phrases[i]->trigger - starts[i]};
            bool begins = !same_suffix(&previous, &suffix, common);
            if (begins && rank >= end) {
                return true;
            }
            begun |= begins;
            if ((begins && !sweep_begin_group(sweep, suffix.lead, common, error)) ||
                (begun && !sweep_join(sweep, suffix.phrase, symbols[starts[i] - 1], error))) {
                return false;
            }
            previous = suffix;
            common = UINT64_MAX;
        }
    }
    return true;
}

static bool fill_block(const void *context, uint64_t block, struct run_writer *writer, struct error *error) {
    const struct tables *tables = context;
    if (block == 0 && !run_writer_add(writer, &tables->job->empty_prefix, error)) {
        return false;
    }
    /* A block with no phrase suffix must not look back, or a long row of such blocks would take quadratic time. */
    uint64_t rank = block * BLOCK;
    uint64_t end = min_u64(tables->dictionary.starts.count, rank + BLOCK);
    while (rank < end && !suffix_at(tables, rank).phrase) {
        rank++;
    }
    struct sweep sweep = {
        .order = &tables->job->order, .writer = writer, .node_length = tables->job->options->node_length};
    return sweep_finish(&sweep, rank == end || sweep_groups(tables, &sweep, rank, end, error), error);
}

static bool sort_parse(struct pfp_job *job, const struct tables *tables, struct error *error) {
    const struct packed *starts = &tables->dictionary.starts;
    uint32_t *sorted = large_alloc(job->parse.distinct, sizeof *sorted, error);
    if (!sorted) {
        return false;
    }
    for (uint64_t rank = 0, found = 0; rank < starts->count; rank++) {
        marks_prefetch(tables->heads, packed_get(starts, min_u64(rank + BATCH / 2, starts->count - 1)));
        uint64_t start = packed_get(starts, rank);
        if (marks_has(tables->heads, start)) {
            sorted[found++] = marks_before(tables->heads, start);
        }
    }
    bool ok = parse_order_build(&job->order, &job->parse, sorted, job->shape, job->options->threads, error);
    free(sorted);
    return ok;
}

static bool unpack(struct tables *tables, struct error *error) {
    const struct parse *parse = &tables->job->parse;
    uint64_t size = parse->starts[parse->distinct];
    tables->symbols = large_alloc(size, sizeof *tables->symbols, error);
    tables->heads = marks_new(size, error);
    if (!tables->symbols || !tables->heads) {
        return false;
    }
    for (uint64_t at = 0; at < size; at++) {
        tables->symbols[at] = parse_code(parse, at);
    }
    for (uint32_t phrase = 0; phrase < parse->distinct; phrase++) {
        marks_set(tables->heads, parse->starts[phrase]);
        if (parse->breaks[phrase] & STARTS_WITH_BREAK) {
            tables->symbols[parse->starts[phrase]] = BREAK;
        }
        if (parse->breaks[phrase] & ENDS_WITH_BREAK) {
            tables->symbols[parse->starts[phrase + 1] - 1] = BREAK;
        }
    }
    marks_count(tables->heads, size);
    return true;
}

bool phrase_suffixes_stream_by_suffix_array(struct pfp_job *job, struct error *error) {
    struct tables tables = {.job = job};
    uint64_t size = job->parse.starts[job->parse.distinct];
    struct run_source source = {(size + BLOCK - 1) / BLOCK, fill_block, &tables, NULL};
    bool ok = unpack(&tables, error) &&
              suffix_array_build(&tables.dictionary, tables.symbols, size, job->options->threads, error) &&
              sort_parse(job, &tables, error) && run_stream(&source, job->options, job->sink, job->context, error);
    suffix_array_free(&tables.dictionary);
    free(tables.symbols);
    free(tables.heads);
    return ok;
}

uint64_t phrase_suffixes_suffix_array_estimate(const struct size_estimate *predicted, const struct text_shape *shape) {
    return predicted->symbols * sizeof(uint16_t) + suffix_array_estimate(predicted->symbols) +
           predicted->symbols / 64 * sizeof(struct marks) + predicted->distinct * sizeof(uint32_t) +
           parse_order_estimate(predicted, shape);
}
