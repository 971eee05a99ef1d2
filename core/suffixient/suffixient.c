#include "core/suffixient/suffixient.h"

#include "core/suffixient/compact.h"
#include "core/suffixient/flat.h"
#include "core/suffixient/search.h"

#include <stdlib.h>

static uint64_t suffixient_estimate(const struct text *text, const struct build_options *options) {
    return (build_layout(options) == LAYOUT_COMPACT ? compact_estimate : flat_estimate)(text, options);
}

static bool suffixient_build(const struct text *text, const struct build_options *options, struct sections *sections,
                             struct measures *measures, struct error *error) {
    return (build_layout(options) == LAYOUT_COMPACT ? compact_build : flat_build)(text, options, sections, measures,
                                                                                  error);
}

static void *suffixient_open(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    struct suffixient *index = malloc(sizeof *index);
    if (!index) {
        error_out_of_memory(error);
        return NULL;
    }
    bool compact = sections_find(sections, COMPACT_TABLE);
    *index = (struct suffixient){.shape = *shape, .layout = compact ? LAYOUT_COMPACT : LAYOUT_FLAT};
    if (!rlz_open(&index->rlz, sections, shape, error) ||
        !(compact ? compact_open : flat_open)(index, sections, error)) {
        free(index);
        return NULL;
    }
    return index;
}

static bool suffixient_verify(const void *opaque, struct error *error) {
    const struct suffixient *index = opaque;
    return (index->layout == LAYOUT_COMPACT ? compact_verify : flat_verify)(index, error);
}

static void *suffixient_scratch_new(const void *opaque, struct error *error) {
    const struct suffixient *index = opaque;
    return suffixient_scratch_for(index, index->layout == LAYOUT_COMPACT ? &compact_search : &flat_search, error);
}

static void suffixient_extract(const void *opaque, uint64_t from, size_t count, uint16_t *out) {
    const struct suffixient *index = opaque;
    rlz_extract(&index->rlz, from, count, out);
}

static const char *const prefixes[] = {RLZ_PREFIX, "suffixient.", "compact.", "sbwt.", NULL};

const struct engine suffixient_engine = {
    .section_prefixes = prefixes,
    /* Changing these, or when lanes.c shortens a piece, may change which occurrence of a match is named. */
    .piece_length = 16384,
    .short_piece_length = 1536,
    .estimate = suffixient_estimate,
    .build = suffixient_build,
    .open = suffixient_open,
    .close = free,
    .verify = suffixient_verify,
    .extract = suffixient_extract,
    .scratch_new = suffixient_scratch_new,
    .scratch_free = suffixient_scratch_free,
    .search = suffixient_search,
};
