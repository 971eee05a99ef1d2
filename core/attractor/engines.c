#include "core/attractor/engines.h"

#include "core/attractor/scanner.h"
#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/construct/measures.h"
#include "core/text/strands.h"

#include <stdlib.h>

struct open_engine {
    struct solution solution;
    /** A copy of the list of sections, for `verify`. It does not own their data. */
    struct sections stored;
};

/** More than z: novel text has phrases of about log_sigma n symbols, and a copy of it adds two or three. */
static uint64_t estimate_phrases(const struct text *text) {
    const struct text_novelty *novelty = &text->novelty;
    uint64_t novel = novelty->novel_symbols * alphabet_bits(text->shape.alphabet) * 3 / 2;
    return min_u64(novel / bits_for(novelty->novel_symbols) + 3 * novelty->phrases + novelty->segments,
                   text->shape.length);
}

/** Beside the suffix array: the symbols, and the largest of delta's counts and the block tree's plan and leaves. */
static uint64_t estimate_shared(const struct text *text) {
    uint64_t length = text->shape.length;
    return suffix_array_estimate(length) + 4 * length + 160 * estimate_phrases(text) + (32 << 20);
}

/** The suffix array is gone when the induced subtrees are built, and the skipping pointers take less than they do. */
static uint64_t estimate_ball(const struct text *text, const struct build_options *options) {
    (void)options;
    uint64_t phrases = estimate_phrases(text);
    return max_u64(estimate_shared(text), text->shape.length + (300 + 10 * bits_for(phrases)) * phrases);
}

/* An engine allocates nothing if one that holds all its sections is built too. */

static uint64_t estimate_skyline(const struct text *text, const struct build_options *options) {
    return options->engines & 1U << ENGINE_BALL ? 0 : estimate_ball(text, options);
}

static uint64_t estimate_grid(const struct text *text, const struct build_options *options) {
    return options->engines & (1U << ENGINE_BALL | 1U << ENGINE_SKYLINE) ? 0 : estimate_shared(text);
}

static bool build_from_symbols(const uint16_t *symbols, const struct text_shape *shape,
                               const struct build_options *options, struct sections *sections,
                               struct measures *measures, struct error *error) {
    struct suffix_array array;
    progress_report(&options->progress, "sorting suffixes", 0, 0);
    if (!suffix_array_build(&array, symbols, shape->length, options->threads, error)) {
        return false;
    }
    struct attractor attractor = {0};
    progress_report(&options->progress, "building the block tree", 0, 0);
    bool ok = measure_delta(&measures->delta, symbols, &array, error) &&
              block_tree_build(symbols, &array, shape->alphabet, measures->delta, sections, error);
    if (ok) {
        progress_report(&options->progress, "indexing LZ77 phrases", 0, 0);
        ok = lz77_attractor(&attractor, symbols, &array, error) &&
             phrase_index_build(symbols, &array, shape->alphabet, &attractor, sections, error);
    }
    measures->z = attractor.count;
    free(attractor.positions);
    suffix_array_free(&array);
    return ok;
}

static bool build_grid(const struct text *text, const struct build_options *options, struct sections *sections,
                       struct measures *measures, struct error *error) {
    if (sections_find(sections, "attractor.phrases")) {
        return true;
    }
    uint16_t *symbols = large_alloc(text->shape.length + 1, sizeof *symbols, error);
    if (!symbols) {
        return false;
    }
    text_read(text, 0, text->shape.length, symbols);
    bool ok = build_from_symbols(symbols, &text->shape, options, sections, measures, error);
    free(symbols);
    return ok;
}

static bool build_skyline(const struct text *text, const struct build_options *options, struct sections *sections,
                          struct measures *measures, struct error *error) {
    if (sections_find(sections, "skyline.starts")) {
        return true;
    }
    struct phrase_index index;
    if (!build_grid(text, options, sections, measures, error)) {
        return false;
    }
    progress_report(&options->progress, "building induced subtrees", 0, 0);
    return phrase_index_open(&index, sections, &text->shape, error) && skyline_build(&index, sections, error);
}

static bool build_ball(const struct text *text, const struct build_options *options, struct sections *sections,
                       struct measures *measures, struct error *error) {
    struct phrase_index index;
    if (!build_skyline(text, options, sections, measures, error)) {
        return false;
    }
    progress_report(&options->progress, "building skipping pointers", 0, 0);
    return phrase_index_open(&index, sections, &text->shape, error) &&
           ball_build(&index, options->handover, sections, error);
}

static void close_engine(void *index) {
    struct open_engine *engine = index;
    if (engine) {
        free(engine->stored.items);
        free(engine);
    }
}

static bool open_solution(struct solution *solution, const struct sections *sections, const struct text_shape *shape,
                          struct error *error) {
    return phrase_index_open(&solution->index, sections, shape, error) &&
           (solution->engine == ENGINE_GRID || skyline_open(&solution->skyline, sections, &solution->index, error)) &&
           (solution->engine != ENGINE_BALL || ball_open(&solution->ball, sections, &solution->index, error));
}

static void *open_engine(enum engine_id id, const struct sections *sections, const struct text_shape *shape,
                         struct error *error) {
    struct open_engine *engine = calloc(1, sizeof *engine);
    if (!engine) {
        error_out_of_memory(error);
        return NULL;
    }
    struct sections *stored = &engine->stored;
    engine->solution.engine = id;
    if (!open_solution(&engine->solution, sections, shape, error) ||
        !array_reserve(stored->items, stored->capacity, sections->count, error)) {
        close_engine(engine);
        return NULL;
    }
    stored->count = sections->count;
    memcpy(stored->items, sections->items, sections->count * sizeof *stored->items);
    return engine;
}

static void *open_grid(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    return open_engine(ENGINE_GRID, sections, shape, error);
}

static void *open_skyline(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    return open_engine(ENGINE_SKYLINE, sections, shape, error);
}

static void *open_ball(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    return open_engine(ENGINE_BALL, sections, shape, error);
}

/** What `skyline` and `ball` add follows from the trees and the grid, so it is checked by building it again. */
static bool verify(const void *index, struct error *error) {
    const struct open_engine *engine = index;
    const struct solution *solution = &engine->solution;
    struct sections rebuilt = {0};
    bool ok =
        phrase_index_verify(&solution->index, error) &&
        (solution->engine == ENGINE_GRID || skyline_build(&solution->index, &rebuilt, error)) &&
        (solution->engine != ENGINE_BALL || ball_build(&solution->index, solution->ball.handover, &rebuilt, error));
    for (size_t i = 0; ok && i < rebuilt.count; i++) {
        const struct section *right = &rebuilt.items[i];
        const struct section *stored = sections_find(&engine->stored, right->name);
        ok = (stored && stored->size == right->size && memcmp(stored->data, right->data, right->size) == 0) ||
             section_damaged(error, right->name, "it does not follow from the trees and the grid");
    }
    sections_free(&rebuilt);
    return ok;
}

static void extract(const void *index, uint64_t from, size_t count, uint16_t *out) {
    const struct open_engine *engine = index;
    block_tree_extract(&engine->solution.index.text, from, count, out);
}

static void *scratch_new(const void *index, struct error *error) {
    const struct open_engine *engine = index;
    return scanner_new(&engine->solution, error);
}

static void scratch_free(void *scratch) {
    scanner_free(scratch);
}

static bool search(const void *index, void *scratch, const struct search_task *task, struct mem_lists *out,
                   struct error *error) {
    (void)index;
    const struct batch *batch = &task->batch;
    bool ok = true;
    for (const struct pattern *pattern = batch->patterns; ok && pattern < batch->patterns + batch->count; pattern++) {
        ok = scanner_run(scratch, batch->letters + pattern->from, pattern->length, &task->options, out, error) &&
             mem_lists_close(out, error);
    }
    return ok;
}

#define SHARED_CALLS                                                                                                   \
    .close = close_engine, .verify = verify, .extract = extract, .scratch_new = scratch_new,                           \
    .scratch_free = scratch_free, .search = search

const struct engine grid_engine = {
    .section_prefixes = (const char *const[]){"blocks.", "attractor.", NULL},
    .estimate = estimate_grid,
    .build = build_grid,
    .open = open_grid,
    SHARED_CALLS,
};

const struct engine skyline_engine = {
    .section_prefixes = (const char *const[]){"blocks.", "attractor.", "skyline.", NULL},
    .estimate = estimate_skyline,
    .build = build_skyline,
    .open = open_skyline,
    SHARED_CALLS,
};

const struct engine ball_engine = {
    .section_prefixes = (const char *const[]){"blocks.", "attractor.", "skyline.", "ball.", NULL},
    .estimate = estimate_ball,
    .build = build_ball,
    .open = open_ball,
    SHARED_CALLS,
};
