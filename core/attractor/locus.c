#include "core/attractor/locus.h"

#include "core/base/minmax.h"

void locus_find(const struct phrase_index *index, struct comparer *comparer, struct probe probe, struct path *path) {
    patricia_descend(probe.backward ? &index->reversed : &index->suffixes, &probe, path);
    probe.length = min_u64(probe.length, path_locus(path)->depth);
    /* The search read one code for each level. If that is all of them, the text has nothing to add. */
    uint64_t matched = probe.length;
    if (probe.length > path->last) {
        uint64_t leaf = path_locus(path)->from;
        uint64_t row = probe.backward ? packed_get(&index->grid.rows, leaf) : leaf;
        uint64_t boundary = phrase_index_boundary(index, row);
        if (probe.backward) {
            probe.length = min_u64(probe.length, boundary - phrase_index_start(index, row));
        }
        matched = comparer_match(comparer, &probe, boundary);
    }
    while (path->last && path->steps[path->last - 1].depth >= matched) {
        path->last--;
    }
    path->steps[path->last].depth = matched;
}
