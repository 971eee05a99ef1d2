/* plot.svg, in constant memory: it bins all patterns end to end, and keeps apart the few with the most novel letters.
 */
#include "store/views/passes.h"

#include "core/base/minmax.h"
#include "store/views/figure.h"
#include "store/views/svg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct plot {
    struct figure figure;
    /** The pattern under way, which is in none of the figure's panels. */
    struct panel *current;
    /** Where its last MEM of the threshold's length ends. */
    uint32_t covered_to;
    struct panel storage[FIGURE_PANELS + 1];
};

/* The length that a random string matches once in 10^5 tries. Prose and code have about 2 bits a letter, like DNA. */
static uint32_t chance_length(const struct index_info *info) {
    double bits_a_letter = info->alphabet == ALPHABET_PROTEIN ? 4 : 2;
    return ceil(log2(1e5 * (double)max_u64(info->length << info->both_strands, 1)) / bits_a_letter);
}

static void *begin_plot(const struct view *view, unsigned threads, struct error *error) {
    (void)threads;
    const struct index_info *info = index_get_info(view->index);
    struct plot *plot = calloc(1, sizeof *plot);
    if (!plot) {
        error_out_of_memory(error);
        return NULL;
    }
    plot->figure.threshold = view->options.min_length > 1 ? view->options.min_length : chance_length(info);
    plot->figure.unit = svg_unit(info->alphabet);
    plot->current = plot->storage;
    return plot;
}

static void add_novel(struct panel *panel, uint64_t pattern_start, uint32_t from, uint32_t to) {
    if (from < to) {
        panel->novel += to - from;
        track_add_novel(&panel->track, pattern_start + from, pattern_start + to);
    }
}

/* Returns the plot's covered_to as it is after the piece. */
static uint32_t add_piece(const struct plot *plot, struct panel *panel, const struct block *block,
                          const struct piece *piece) {
    uint64_t pattern_start = panel->track.length - piece->from;
    uint32_t covered_to = piece->from > 0 ? max_u64(plot->covered_to, piece->from) : 0;
    track_extend(&panel->track, piece->to - piece->from);
    struct ms_segments segments = ms_segments_of(block, piece);
    for (struct ms_segment segment; ms_segments_next(&segments, &segment);) {
        track_add_segment(&panel->track, pattern_start, &segment);
        if (segment.mem != &block->before && segment.top >= plot->figure.threshold) {
            add_novel(panel, pattern_start, covered_to, segment.from);
            covered_to = mem_end(segment.mem);
        }
    }
    add_novel(panel, pattern_start, covered_to, piece->to);
    return covered_to;
}

static void begin_panel(struct panel *panel, const char *name, size_t size, uint64_t pattern_start) {
    *panel = (struct panel){.name_size = svg_cut(name, size, PANEL_NAME_SIZE), .start = pattern_start};
    panel->name_cut = panel->name_size < size;
    memcpy(panel->name, name, panel->name_size);
}

static bool outranks(uint64_t novel, uint64_t length, const struct panel *panel) {
    return novel != panel->novel ? novel > panel->novel : length > panel->track.length;
}

/* Which panel a pattern would take: a new one, that of the least novel (of equals, the last), or FIGURE_PANELS. */
static size_t place_for(const struct figure *figure, uint64_t novel, uint64_t length) {
    if (figure->panel_count < FIGURE_PANELS) {
        return figure->panel_count;
    }
    size_t least = 0;
    for (size_t i = 1; i < FIGURE_PANELS; i++) {
        const struct panel *panel = figure->panels[i];
        least = outranks(panel->novel, panel->track.length, figure->panels[least]) ? least : i;
    }
    return outranks(novel, length, figure->panels[least]) ? least : FIGURE_PANELS;
}

static void end_panel(struct plot *plot) {
    struct figure *figure = &plot->figure;
    struct panel *ended = plot->current;
    size_t place = place_for(figure, ended->novel, ended->track.length);
    if (place == FIGURE_PANELS) {
        return;
    }
    plot->current = place < figure->panel_count ? figure->panels[place] : &plot->storage[++figure->panel_count];
    for (; place + 1 < figure->panel_count; place++) {
        figure->panels[place] = figure->panels[place + 1];
    }
    figure->panels[place] = ended;
}

static void plot_add(struct plot *plot, const struct block *block) {
    struct figure *figure = &plot->figure;
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        uint64_t pattern_start = figure->whole.track.length;
        uint64_t novel_before = figure->whole.novel;
        uint32_t covered_to = add_piece(plot, &figure->whole, block, piece);
        figure->patterns += piece->from == 0;
        /* Most reads need not be binned a second time. */
        if (piece->from == 0 && piece_is_last(piece) &&
            place_for(figure, figure->whole.novel - novel_before, piece->length) == FIGURE_PANELS) {
            continue;
        }
        if (piece->from == 0) {
            begin_panel(plot->current, block->names + piece->name_from, piece->name_size, pattern_start);
        }
        add_piece(plot, plot->current, block, piece);
        plot->covered_to = covered_to;
        if (piece_is_last(piece)) {
            end_panel(plot);
        }
    }
}

static bool add_block(void *plot, const struct block *block, struct query_turn *turn, const struct view_output *output,
                      struct error *error) {
    (void)output;
    if (!query_turn_wait(turn, error)) {
        return false;
    }
    plot_add(plot, block);
    return true;
}

static bool draw_plot(void *pass, struct buffer *out, struct error *error) {
    const struct plot *plot = pass;
    return plot->figure.panel_count == 0 || figure_draw(&plot->figure, out, error);
}

const struct view_pass plot_pass = {.begin = begin_plot, .add = add_block, .finish = draw_plot, .free = free};
