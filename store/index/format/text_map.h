/*
 * Between one shard's records and its engines' text (core/text/text.h). The records are cut into segments, which the
 * engines hold, and runs of one letter that cannot match, which are held here.
 */
#pragma once

#include "store/index/format/locator.h"
#include "store/index/format/manifest.h"

/** Zeroed, it is empty. Each array of coordinates ends with the coordinate of the shard's end. */
struct text_map {
    /** Where each segment starts in the engines' text, and then that text's length. */
    struct locator segments;
    uint64_t *segment_coordinates;
    uint64_t *run_coordinates;
    uint8_t *run_letters;
    uint64_t runs;
};

/**
 * Read where the shard's records start, and unless `map` is NULL, its map. starts[0] is given, and the rest are filled
 * in up to starts[manifest->records]. The caller frees the map, even after a failure.
 */
bool text_map_read(struct text_map *map, uint64_t *starts, const struct manifest *manifest,
                   const struct container *container, struct error *error);

void text_map_free(struct text_map *map);

/** Turn the MEMs' positions into coordinates. Fails if one does not lie within a segment. */
bool text_map_locate(const struct text_map *map, struct mem *mems, size_t count, struct error *error);

/** An open engine, as the source of the segments' letters. */
struct text_source {
    const struct engine *engine;
    void *index;
    enum alphabet alphabet;
};

/** Copy the letters at coordinates [from, from + count), which lie in this shard, to out. */
void text_map_extract(const struct text_map *map, const struct text_source *source, uint64_t from, size_t count,
                      uint8_t *out);
