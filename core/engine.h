/*
 * An engine turns a batch of patterns into their MEMs, given constant sections and a scratch for each thread.
 * Everything else that msfs prints derives from MEMs. Callers build through core/engines/build.h and search through
 * core/search.h.
 */
#pragma once

#include "core/base/mems.h"
#include "core/base/progress.h"
#include "core/base/sections.h"
#include "core/text/text.h"

/** Fastest first. A set of engines is a mask of 1 << id. */
enum engine_id {
    ENGINE_SUFFIXIENT,
    ENGINE_BALL,
    ENGINE_SKYLINE,
    ENGINE_GRID,
    ENGINE_COUNT,
};

/** How the engine `suffixient` is stored. */
enum layout {
    /** Compact for dna, and otherwise flat. */
    LAYOUT_DEFAULT,
    LAYOUT_FLAT,
    LAYOUT_COMPACT,
};

/** Where the suffix order comes from. The sections are the same either way. */
enum route {
    ROUTE_CHEAPER,
    ROUTE_SUFFIX_ARRAY,
    ROUTE_PREFIX_FREE,
};

/** In build_options, in place of a length. */
#define OCCURRENCES_DEFAULT 0
#define OCCURRENCES_NONE UINT32_MAX

struct build_options {
    enum alphabet alphabet;
    bool both_strands;
    unsigned engines;
    enum layout layout;
    /** With `suffixient`: the least length of a match whose occurrences can all be listed (core/occurrences/phi.h). */
    uint32_t occurrences;
    /** At least 1. The sections do not depend on it. */
    unsigned threads;
    enum route route;
    /** The bytes that the build may use. The caller keeps to it, by builder_estimate and builder_split. */
    uint64_t memory;
    /** What builder_finish finds to be left of that. With more, the suffixes are sorted in fewer passes. */
    uint64_t spare_memory;
    /** The length of the compact layout's nodes, or 0 to choose it from the text. Only tests set it. */
    unsigned node_length;
    /** The pattern length from which `ball` hands over to `skyline`, or 0 for the paper's lg z lg lg z. */
    uint32_t handover;
    struct progress progress;
};

static inline enum layout build_layout(const struct build_options *options) {
    enum layout usual = options->alphabet == ALPHABET_DNA ? LAYOUT_COMPACT : LAYOUT_FLAT;
    return options->layout == LAYOUT_DEFAULT ? usual : options->layout;
}

/** Measures of repetitiveness. Each engine fills in those that it meets. */
struct measures {
    uint64_t r;
    uint64_t chi;
    uint64_t z;
    double delta;
};

struct search_options {
    /** At least 1. Shorter MEMs are left out. */
    uint32_t min_length;
    /** If false, an engine may leave anything in the MEMs' positions, which spares it cache misses. */
    bool positions;
};

enum {
    NEVER_SHORTENED = 2048
};

/** One call of an engine's `search`. No pattern is empty, and all its letters can match. */
struct search_task {
    struct batch batch;
    struct search_options options;
    /** The letters are those of the scratch's last task without this flag, and within the span of its patterns. */
    bool same_letters;
    /**
     * NULL, or each pattern's length. Where one over NEVER_SHORTENED turns out to take many searches, the engine may
     * lower it, though not to 0, and give the list of that prefix.
     */
    uint32_t *lengths;
};

struct engine {
    /** What the names of the sections that `open` needs start with, such as "rlz."; NULL ends the list. */
    const char *const *section_prefixes;
    /** Longer patterns are best cut into pieces of this length, which core/search.h does. 0 for never. */
    uint32_t piece_length;
    /** The same, for what the engine leaves of a piece that it shortens. */
    uint32_t short_piece_length;

    /** The peak bytes that `build` will allocate, from the text's shape and novelty alone. It should err high. O(1). */
    uint64_t (*estimate)(const struct text *text, const struct build_options *options);
    /** Add the engine's sections, apart from those that another engine has added already. */
    bool (*build)(const struct text *text, const struct build_options *options, struct sections *sections,
                  struct measures *measures, struct error *error);

    /**
     * View the sections, whose data must outlive the result. Whatever bytes they hold, either this fails or no later
     * call reads out of bounds or hangs.
     */
    void *(*open)(const struct sections *sections, const struct text_shape *shape, struct error *error);
    void (*close)(void *index);
    /** Check the invariants that are too slow for `open`. */
    bool (*verify)(const void *index, struct error *error);
    /** Copy the codes and breaks at [from, from + count) of the forward strand to out. Thread-safe. */
    void (*extract)(const void *index, uint64_t from, size_t count, uint16_t *out);

    void *(*scratch_new)(const void *index, struct error *error);
    void (*scratch_free)(void *scratch);
    /**
     * Append a list to `out` for each pattern. A pattern's list, positions included, and how far it is shortened depend
     * on nothing but the index, the pattern and min_length.
     */
    bool (*search)(const void *index, void *scratch, const struct search_task *task, struct mem_lists *out,
                   struct error *error);
};
