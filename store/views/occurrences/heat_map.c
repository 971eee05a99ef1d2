/* genomes/plot.svg, gathered in constant memory: whenever the bins run out, each two become one. */
#include "store/views/occurrences/heat_map.h"

#include "core/base/minmax.h"
#include "store/views/occurrences/genome_pass.h"
#include "store/views/passes.h"
#include "store/views/svg.h"

#include <stdlib.h>

static void reach(struct heat_map *map, uint64_t length) {
    for (; length > (uint64_t)HEAT_MAP_BINS << map->shift; map->shift++) {
        for (size_t row = 0; row < map->rows; row++) {
            uint64_t *bins = map->covered[row];
            for (size_t bin = 0; bin < HEAT_MAP_BINS; bin++) {
                bins[bin] = 2 * bin < HEAT_MAP_BINS ? bins[2 * bin] + bins[2 * bin + 1] : 0;
            }
        }
    }
}

static bool add_cover(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern,
                      uint32_t start, struct cover fresh) {
    (void)piece, (void)pattern, (void)start;
    struct heat_map *map = run->pass->own;
    uint64_t end = map->length + fresh.end;
    reach(map, end);
    uint64_t *bins = map->covered[fresh.genome / map->genomes_per_row];
    for (uint64_t at = map->length + fresh.start; at < end;) {
        uint64_t bin = at >> map->shift;
        uint64_t stop = min_u64(end, (bin + 1) << map->shift);
        bins[bin] += stop - at;
        at = stop;
    }
    return true;
}

static bool end_pattern(struct pass_block *run, const struct piece *piece, struct pattern_genomes *pattern) {
    (void)pattern;
    struct heat_map *map = run->pass->own;
    if (map->patterns < HEAT_MAP_MARKS) {
        struct pattern_mark *mark = &map->marks[map->patterns];
        const char *name = run->printer.block->names + piece->name_from;
        mark->start = map->length;
        mark->name_size = svg_cut(name, piece->name_size, HEAT_MAP_NAME_SIZE);
        mark->name_cut = mark->name_size < piece->name_size;
        memcpy(mark->name, name, mark->name_size);
    }
    map->patterns++;
    map->length += piece->length;
    reach(map, map->length);
    return true;
}

static bool add_block(void *pass, const struct block *block, struct query_turn *turn, const struct view_output *output,
                      struct error *error) {
    static const struct genome_view type = {.ordered = true, .cover = add_cover, .end = end_pattern};
    return genome_pass_add(&type, pass, block, turn, output, error);
}

static void free_plot(void *opaque) {
    struct occurrence_pass *pass = opaque;
    struct heat_map *map = pass->own;
    if (map) {
        free(map->covered);
        free(map);
    }
    occurrence_pass_free(pass);
}

static void *begin_plot(const struct view *view, unsigned threads, struct error *error) {
    struct occurrence_pass *pass = occurrence_pass_begin(view, threads, error);
    if (!pass) {
        return NULL;
    }
    struct heat_map *map = pass->own = calloc(1, sizeof *map);
    if (map) {
        uint64_t count = pass->genomes->count;
        map->genomes = pass->genomes;
        map->min_length = view->options.min_length;
        map->alphabet = index_get_info(view->index)->alphabet;
        map->genomes_per_row = max_u64((count + HEAT_MAP_ROWS - 1) / HEAT_MAP_ROWS, 1);
        map->rows = (count + map->genomes_per_row - 1) / map->genomes_per_row;
        map->covered = calloc(map->rows + 1, sizeof *map->covered);
    }
    if (!map || !map->covered) {
        error_out_of_memory(error);
        free_plot(pass);
        return NULL;
    }
    return pass;
}

static bool finish_plot(void *opaque, struct buffer *out, struct error *error) {
    const struct occurrence_pass *pass = opaque;
    const struct heat_map *map = pass->own;
    return map->patterns == 0 || heat_map_draw(map, out, error);
}

const struct view_pass genomes_plot_pass = {
    .begin = begin_plot, .add = add_block, .finish = finish_plot, .free = free_plot};
