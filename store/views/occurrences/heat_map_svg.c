/*
 * A row for each genome, red where it lacks the query, under a track of how many genomes have each position. Genomes
 * that lack the same parts are put together. Where rows are thinner than their names, the names take turns in several
 * columns, so that each stays legible and level with its row.
 */
#include "core/base/minmax.h"
#include "store/views/occurrences/heat_map.h"
#include "store/views/svg.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

enum {
    MAP_WIDTH = 900,
    MARGIN = 20,
    RIGHT = 64,
    TRACK_TOP = 96,
    TRACK_HEIGHT = 60,
    MAP_TOP = TRACK_TOP + TRACK_HEIGHT + 10,
    /* Rows share this height, within these bounds. */
    USUAL_HEIGHT = 1000,
    TALLEST_ROW = 24,
    THINNEST_ROW = 2,
    LEAST_LINE = 10,
    /* These bound the file's size. */
    MOST_COLUMNS = 1024,
    MOST_CELLS = 1 << 18,
    LEVELS = 6,
};

/* From wholly covered to not at all: the least share that is covered, and the colour. */
static const struct {
    double least;
    const char *colour;
} levels[LEVELS] = {
    {1, "#c6dbef"}, {0.9, "#e3ecf4"}, {0.7, "#fde0c5"}, {0.4, "#fca474"}, {0.1, "#ef6548"}, {0, "#b30000"},
};

struct heat_map_row {
    size_t number;
    /* Of the whole query, and of each column in 255ths. */
    double share;
    uint8_t shares[MOST_COLUMNS];
    uint8_t levels[MOST_COLUMNS];
};

struct heat_map_drawing {
    struct svg svg;
    const struct heat_map *map;
    /* A column is 1 << shift positions, but the last may be fewer. */
    unsigned shift;
    size_t columns;
    struct heat_map_row *rows;
    /* How many genomes cover a position of each column, on average. */
    double track[MOST_COLUMNS];
    int row_height;
    int font_size;
    int name_columns;
    int name_width;
};

static double x_of(const struct heat_map_drawing *drawing, uint64_t place) {
    return MAP_WIDTH * (double)min_u64(place, drawing->map->length) / (double)max_u64(drawing->map->length, 1);
}

static uint64_t genomes_in(const struct heat_map *map, size_t row) {
    return min_u64(map->genomes_per_row, map->genomes->count - row * map->genomes_per_row);
}

static void fill_row(struct heat_map_drawing *drawing, size_t number) {
    const struct heat_map *map = drawing->map;
    struct heat_map_row *row = &drawing->rows[number];
    size_t bins = (size_t)1 << (drawing->shift - map->shift);
    double genomes = (double)genomes_in(map, number);
    row->number = number;
    for (size_t column = 0; column < drawing->columns; column++) {
        uint64_t covered = 0;
        for (size_t bin = column * bins; bin < (column + 1) * bins; bin++) {
            covered += map->covered[number][bin];
        }
        double width = (double)min_u64(UINT64_C(1) << drawing->shift, map->length - (column << drawing->shift));
        double share = fmin((double)covered / (width * genomes), 1);
        row->shares[column] = (uint8_t)lround(share * UINT8_MAX);
        while (share < levels[row->levels[column]].least) {
            row->levels[column]++;
        }
        row->share += (double)covered;
        drawing->track[column] += (double)covered / width;
    }
    row->share /= genomes * (double)max_u64(map->length, 1);
}

/* Squares let an island outweigh scattered small differences. */
static uint32_t distance(const struct heat_map_row *a, const struct heat_map_row *b, size_t columns) {
    uint32_t sum = 0;
    for (size_t column = 0; column < columns; column++) {
        sum += (a->shares[column] - b->shares[column]) * (a->shares[column] - b->shares[column]);
    }
    return sum;
}

/* The row that covers most comes first, and then always the one most like the last. */
static void order_rows(struct heat_map_drawing *drawing) {
    struct heat_map_row *rows = drawing->rows;
    for (size_t placed = 0; placed < drawing->map->rows; placed++) {
        size_t best = placed;
        double least = INFINITY;
        for (size_t i = placed; i < drawing->map->rows; i++) {
            double cost = placed ? distance(&rows[placed - 1], &rows[i], drawing->columns) : -rows[i].share;
            if (cost < least || (cost == least && rows[i].number < rows[best].number)) {
                least = cost;
                best = i;
            }
        }
        struct heat_map_row next = rows[best];
        rows[best] = rows[placed];
        rows[placed] = next;
    }
}

static const struct genome *first_genome(const struct heat_map *map, const struct heat_map_row *row) {
    return &map->genomes->items[row->number * map->genomes_per_row];
}

static void measure_names(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    size_t longest = sizeof "genomes";
    for (size_t i = 0; i < map->rows; i++) {
        longest = max_u64(longest, min_u64(first_genome(map, &drawing->rows[i])->name_size, HEAT_MAP_NAME_SIZE + 1));
    }
    drawing->row_height = (int)min_u64(max_u64(USUAL_HEIGHT / max_u64(map->rows, 1), THINNEST_ROW), TALLEST_ROW);
    drawing->name_columns = (LEAST_LINE + drawing->row_height - 1) / drawing->row_height;
    drawing->font_size = (int)min_u64(drawing->name_columns * drawing->row_height - 1, 12);
    drawing->name_width = (int)longest * drawing->font_size * 2 / 3 + 8;
}

static void draw_head(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    struct svg *svg = &drawing->svg;
    svg_draw(svg, "<text y=\"28\" font-size=\"17\" font-weight=\"bold\">Coverage by ");
    svg_count(svg, map->genomes->count);
    svg_draw(svg, " genome%s</text>\n<text x=\"%d\" y=\"28\" text-anchor=\"end\" font-size=\"12\">",
             map->genomes->count == 1 ? "" : "s", MAP_WIDTH);
    if (map->genomes_per_row > 1) {
        svg_draw(svg, "A row is the mean of %" PRIu32 " genomes, and has the first one's name. ", map->genomes_per_row);
    }
    svg_draw(svg, "Similar rows are together.</text>\n");
    svg_draw(svg, "<g font-size=\"12\"><text y=\"54\">Share in a match of %" PRIu32 " %s or more:</text>\n",
             map->min_length, svg_unit(map->alphabet));
    for (int level = 0; level < LEVELS; level++) {
        int x = 330 + 96 * level;
        svg_draw(svg, "<path d=\"M%d 55h12v-12h-12Z\" fill=\"%s\"/><text x=\"%d\" y=\"54\">", x, levels[level].colour,
                 x + 17);
        if (level == 0) {
            svg_draw(svg, "100%%</text>\n");
        } else {
            svg_draw(svg, "%.0f&#x2013;%.0f%%</text>\n", 100 * levels[level].least, 100 * levels[level - 1].least);
        }
    }
    svg_draw(svg, "</g>\n");
}

/* A name is left out where its pattern is too narrow for it. */
static void draw_marks(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    struct svg *svg = &drawing->svg;
    for (size_t i = 0; map->patterns <= HEAT_MAP_MARKS && i < map->patterns; i++) {
        const struct pattern_mark *mark = &map->marks[i];
        double x = x_of(drawing, mark->start);
        double width = x_of(drawing, i + 1 < map->patterns ? mark[1].start : map->length) - x;
        svg_draw(svg, "<path d=\"M%.1f %dv-4h%.1fv4\" fill=\"none\" stroke=\"" SVG_GREY "\"/>\n", x, TRACK_TOP - 2,
                 width);
        if (width >= 7.0 * (double)(mark->name_size + mark->name_cut)) {
            svg_draw(svg, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">", x + width / 2, TRACK_TOP - 10);
            svg_text(svg, mark->name, mark->name_size, mark->name_cut);
            svg_draw(svg, "</text>\n");
        }
    }
}

static void draw_track(struct heat_map_drawing *drawing) {
    struct svg *svg = &drawing->svg;
    const int base = TRACK_TOP + TRACK_HEIGHT;
    uint32_t genomes = drawing->map->genomes->count;
    svg_draw(svg, "<rect y=\"%d\" width=\"%d\" height=\"%d\" fill=\"#f3f3f3\"/>\n", TRACK_TOP, MAP_WIDTH, TRACK_HEIGHT);
    svg_draw(svg, "<path fill=\"#4b83b8\" d=\"M0 %d", base);
    for (size_t column = 0; column < drawing->columns; column++) {
        svg_draw(svg, "H%.1fV%.1f", x_of(drawing, column << drawing->shift),
                 base - TRACK_HEIGHT * drawing->track[column] / (double)max_u64(genomes, 1));
    }
    svg_draw(svg, "H%dV%dZ\"/>\n<g text-anchor=\"end\" fill=\"" SVG_GREY "\"><text x=\"-6\" y=\"%d\">", MAP_WIDTH, base,
             TRACK_TOP + 9);
    svg_count(svg, genomes);
    svg_draw(svg, "</text><text x=\"-6\" y=\"%d\">genomes</text><text x=\"-6\" y=\"%d\">0</text></g>\n",
             base - TRACK_HEIGHT / 2 + 4, base);
}

/* Each level is one path of strokes, in units of a column and a row. The inner SVG cuts the last column short. */
static void draw_cells(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    struct svg *svg = &drawing->svg;
    svg_draw(svg,
             "<svg y=\"%d\" width=\"%d\" height=\"%zu\" viewBox=\"0 -.5 %.4f %zu\" preserveAspectRatio=\"none\" "
             "shape-rendering=\"crispEdges\">\n<rect y=\"-.5\" width=\"%zu\" height=\"%zu\" fill=\"%s\"/>\n",
             MAP_TOP, MAP_WIDTH, map->rows * drawing->row_height, ldexp((double)map->length, -(int)drawing->shift),
             map->rows, drawing->columns, map->rows, levels[0].colour);
    for (int level = 1; level < LEVELS; level++) {
        svg_draw(svg, "<path fill=\"none\" stroke=\"%s\" d=\"M0 0", levels[level].colour);
        for (size_t row = 0; row < map->rows; row++) {
            const uint8_t *cells = drawing->rows[row].levels;
            for (size_t from = 0, to = 0; from < drawing->columns; from = to) {
                while (to < drawing->columns && cells[to] == cells[from]) {
                    to++;
                }
                if (cells[from] == level) {
                    svg_draw(svg, "M%zu %zuh%zu", from, row, to - from);
                }
            }
        }
        svg_draw(svg, "\"/>\n");
    }
    svg_draw(svg, "</svg>\n");
    for (size_t row = 1; drawing->row_height >= LEAST_LINE && row < map->rows; row++) {
        svg_draw(svg, "<path d=\"M0 %zuh%d\" stroke=\"#fff\"/>\n", MAP_TOP + row * drawing->row_height, MAP_WIDTH);
    }
}

static void draw_names(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    struct svg *svg = &drawing->svg;
    svg_draw(svg, "<g font-size=\"%d\" text-anchor=\"end\">\n", drawing->font_size);
    for (size_t i = 0; i < map->rows; i++) {
        const struct genome *genome = first_genome(map, &drawing->rows[i]);
        size_t size = svg_cut(genome->name, genome->name_size, HEAT_MAP_NAME_SIZE);
        int x = -6 - (drawing->name_columns - 1 - (int)i % drawing->name_columns) * drawing->name_width;
        double y = MAP_TOP + ((double)i + 0.5) * drawing->row_height + 0.35 * drawing->font_size;
        svg_draw(svg, "<text x=\"%d\" y=\"%.1f\">", x, y);
        svg_text(svg, genome->name, size, size < genome->name_size);
        svg_draw(svg, "</text>\n");
        if (drawing->name_columns == 1) {
            /* Rounded down, so that 100% means all. */
            svg_draw(svg, "<text x=\"%d\" y=\"%.1f\" fill=\"" SVG_GREY "\">%.1f%%</text>\n", MAP_WIDTH + RIGHT - 12, y,
                     floor(1000 * drawing->rows[i].share) / 10);
        }
    }
    svg_draw(svg, "</g>\n");
}

static void draw_all(struct heat_map_drawing *drawing) {
    const struct heat_map *map = drawing->map;
    struct svg *svg = &drawing->svg;
    int left = MARGIN + drawing->name_columns * drawing->name_width;
    int bottom = MAP_TOP + (int)map->rows * drawing->row_height;
    svg_begin(svg, left + MAP_WIDTH + RIGHT, bottom + 48, "Coverage by genome");
    svg_draw(svg, "<g transform=\"translate(%d 0)\">\n", left);
    draw_head(drawing);
    draw_marks(drawing);
    draw_track(drawing);
    if (map->rows && drawing->columns) {
        draw_cells(drawing);
    }
    draw_names(drawing);
    svg_axis(svg, map->length, MAP_WIDTH, bottom);
    svg_draw(svg, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" fill=\"" SVG_GREY "\">position (%s)", MAP_WIDTH / 2,
             bottom + 36, svg_unit(map->alphabet));
    if (map->patterns > 1) {
        svg_draw(svg, ", with all ");
        svg_count(svg, map->patterns);
        svg_draw(svg, " patterns end to end");
    }
    svg_draw(svg, "</text>\n</g>\n</svg>\n");
}

bool heat_map_draw(const struct heat_map *map, struct buffer *out, struct error *error) {
    struct heat_map_drawing drawing = {.svg = {out, error, true}, .map = map, .shift = map->shift};
    drawing.rows = calloc(map->rows + 1, sizeof *drawing.rows);
    if (!drawing.rows) {
        return error_memory(error);
    }
    while (map->length > min_u64(MOST_COLUMNS, MOST_CELLS / max_u64(map->rows, 1)) << drawing.shift) {
        drawing.shift++;
    }
    drawing.columns = (map->length + (UINT64_C(1) << drawing.shift) - 1) >> drawing.shift;
    for (size_t row = 0; row < map->rows; row++) {
        fill_row(&drawing, row);
    }
    order_rows(&drawing);
    measure_names(&drawing);
    draw_all(&drawing);
    free(drawing.rows);
    return drawing.svg.well;
}
