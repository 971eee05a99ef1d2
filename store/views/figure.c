/*
 * Each panel has MS on a log scale, as matches run from a dozen letters to millions, and under it the share of novel
 * letters in red.
 */
#include "store/views/figure.h"

#include "core/base/minmax.h"
#include "store/views/svg.h"

#include <inttypes.h>
#include <math.h>

#define BLUE "#4b83b8"
#define RED "#d7301f"

enum {
    WIDTH = 1000,
    LEFT = 70,
    PLOT_WIDTH = 900,
    HEAD_HEIGHT = 66,
    /* From a panel's top. */
    MS_TOP = 38,
    MS_HEIGHT = 100,
    NOVEL_TOP = MS_TOP + MS_HEIGHT + 4,
    NOVEL_HEIGHT = 24,
    AXIS_TOP = NOVEL_TOP + NOVEL_HEIGHT,
    PANEL_HEIGHT = AXIS_TOP + 28,
    /* Paths are drawn in whole tenths of a pixel. */
    FINE = 10,
};

struct canvas {
    const struct figure *figure;
    struct svg svg;
    /* MS up to 10^decades fits every panel. */
    int decades;
};

#define draw(canvas, ...) svg_draw(&(canvas)->svg, __VA_ARGS__)

static double mean_ms(const struct track *track, size_t bin) {
    return track->ms_sums[bin] / (double)track_bin_width(track, bin);
}

/* The scale starts a little below 1, so that an MS of 1 differs from one of 0. */
static double ms_height(const struct canvas *canvas, double ms) {
    const double foot = 0.25;
    return MS_HEIGHT * (ms < 1 ? ms * foot : foot + log10(ms)) / (foot + canvas->decades);
}

static double x_of(const struct track *track, uint64_t place) {
    return PLOT_WIDTH * (double)place / (double)max_u64(track->length, 1);
}

/* A bar for each bin, standing on `base`, as one outline. */
static void draw_bars(struct canvas *canvas, const struct track *track, const double *heights, int base,
                      const char *fill) {
    draw(canvas, "<path transform=\"translate(0 %d) scale(%g -%g)\" fill=\"%s\" d=\"M0 0", base, 1.0 / FINE, 1.0 / FINE,
         fill);
    long last = 0;
    for (size_t bin = 0; bin < track_bin_count(track); bin++) {
        long height = lround(FINE * heights[bin]);
        if (height != last) {
            draw(canvas, "H%ldV%ld", lround(FINE * x_of(track, (uint64_t)bin << track->shift)), height);
            last = height;
        }
    }
    draw(canvas, "H%dV0Z\"/>\n", FINE * PLOT_WIDTH);
}

static void draw_data(struct canvas *canvas, const struct track *track) {
    double shade[TRACK_BINS];
    double ms[TRACK_BINS];
    double novel[TRACK_BINS];
    for (size_t bin = 0; bin < track_bin_count(track); bin++) {
        double share = (double)track->novel[bin] / (double)track_bin_width(track, bin);
        shade[bin] = share >= 0.5 ? MS_HEIGHT : 0;
        ms[bin] = ms_height(canvas, mean_ms(track, bin));
        novel[bin] = NOVEL_HEIGHT * share;
    }
    draw_bars(canvas, track, shade, MS_TOP + MS_HEIGHT, "#fbd5cc");
    draw_bars(canvas, track, ms, MS_TOP + MS_HEIGHT, BLUE);
    draw(canvas, "<rect y=\"%d\" width=\"%d\" height=\"%d\" fill=\"#f3f3f3\"/>\n", NOVEL_TOP, PLOT_WIDTH, NOVEL_HEIGHT);
    draw_bars(canvas, track, novel, AXIS_TOP, RED);
}

static void draw_y_axis(struct canvas *canvas) {
    draw(canvas, "<g text-anchor=\"end\" fill=\"" SVG_GREY "\">\n");
    for (int decade = 0; decade <= canvas->decades; decade += canvas->decades > 7 ? 2 : 1) {
        double y = MS_TOP + MS_HEIGHT - ms_height(canvas, pow(10, decade));
        draw(canvas, "<path d=\"M-4 %.1fH%d\" stroke=\"#000\" stroke-opacity=\".12\"/><text x=\"-7\" y=\"%.1f\">", y,
             PLOT_WIDTH, y + 4);
        svg_round_number(&canvas->svg, pow(10, decade));
        draw(canvas, "</text>\n");
    }
    draw(canvas, "<text transform=\"translate(-46 %d) rotate(-90)\" text-anchor=\"middle\">MS</text>\n",
         MS_TOP + MS_HEIGHT / 2);
    draw(canvas, "<text x=\"-7\" y=\"%d\" fill=\"" RED "\">novel</text>\n</g>\n", NOVEL_TOP + NOVEL_HEIGHT / 2 + 4);
    draw(canvas, "<path d=\"M0 %dV%dH%d\" fill=\"none\" stroke=\"" SVG_GREY "\"/>\n", MS_TOP, AXIS_TOP, PLOT_WIDTH);
}

/* Over the whole query's panel, where the patterns of the others lie. A letter that would overprint is left out. */
static void draw_marks(struct canvas *canvas) {
    const struct figure *figure = canvas->figure;
    double free_from = -WIDTH;
    for (size_t i = 0; i < figure->panel_count; i++) {
        const struct panel *panel = figure->panels[i];
        double x = x_of(&figure->whole.track, panel->start);
        double width = x_of(&figure->whole.track, panel->track.length);
        draw(canvas, "<path d=\"M%.1f %dv-3h%.1fv3\" fill=\"none\" stroke=\"#222\"/>\n", x, MS_TOP, width);
        if (x + width / 2 >= free_from) {
            draw(canvas, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%c</text>\n", x + width / 2, MS_TOP - 6,
                 (int)('A' + i));
            free_from = x + width / 2 + 9;
        }
    }
}

/* `letter` is 0 for a panel that needs none. */
static void draw_panel(struct canvas *canvas, const struct panel *panel, int row, int letter) {
    const struct figure *figure = canvas->figure;
    draw(canvas, "<g transform=\"translate(%d %d)\">\n", LEFT, HEAD_HEIGHT + row * PANEL_HEIGHT);
    draw(canvas, "<g font-size=\"13\" font-weight=\"bold\">");
    int baseline = panel == &figure->whole ? MS_TOP - 22 : MS_TOP - 10;
    if (letter) {
        draw(canvas, "<text x=\"-20\" y=\"%d\">%c</text>", baseline, letter);
    }
    draw(canvas, "<text y=\"%d\">", baseline);
    if (panel == &figure->whole) {
        draw(canvas, "All ");
        svg_count(&canvas->svg, figure->patterns);
        draw(canvas, " patterns, end to end");
    }
    svg_text(&canvas->svg, panel->name, panel->name_size, panel->name_cut);
    draw(canvas, "</text></g>\n<text x=\"%d\" y=\"%d\" text-anchor=\"end\" font-size=\"12\">", PLOT_WIDTH, baseline);
    svg_count(&canvas->svg, panel->novel);
    draw(canvas, " of ");
    svg_count(&canvas->svg, panel->track.length);
    draw(canvas, " %s novel (%.1f%%)</text>\n", figure->unit,
         100.0 * (double)panel->novel / (double)max_u64(panel->track.length, 1));
    draw_data(canvas, &panel->track);
    draw_y_axis(canvas);
    svg_axis(&canvas->svg, panel->track.length, PLOT_WIDTH, AXIS_TOP);
    if (panel == &figure->whole) {
        draw_marks(canvas);
    }
    draw(canvas, "</g>\n");
}

static void draw_head(struct canvas *canvas, int height) {
    const struct figure *figure = canvas->figure;
    svg_begin(&canvas->svg, WIDTH, height, "Matching statistics");
    draw(canvas, "<text x=\"%d\" y=\"28\" font-size=\"17\" font-weight=\"bold\">Matching statistics</text>\n", LEFT);
    if (figure->patterns > figure->panel_count) {
        draw(canvas,
             "<text x=\"%d\" y=\"28\" text-anchor=\"end\" font-size=\"12\">A to %c: the patterns with the most novel "
             "%s</text>\n",
             LEFT + PLOT_WIDTH, 'A' + FIGURE_PANELS - 1, figure->unit);
    }
    draw(canvas,
         "<g transform=\"translate(%d 52)\" font-size=\"12\">\n"
         "<path d=\"M0 0h10v-10H0Z\" fill=\"" BLUE
         "\"/><text x=\"16\">mean length of the longest match from each position</text>\n"
         "<path d=\"M400 0h10v-10h-10Z\" fill=\"" RED "\"/><text x=\"416\">share that is novel: in no match of %" PRIu32
         " %s or more</text>\n"
         "</g>\n",
         LEFT, figure->threshold, figure->unit);
}

static int decades_for(const struct track *track, int decades) {
    for (size_t bin = 0; bin < track_bin_count(track); bin++) {
        while (mean_ms(track, bin) > pow(10, decades)) {
            decades++;
        }
    }
    return decades;
}

bool figure_draw(const struct figure *figure, struct buffer *out, struct error *error) {
    struct canvas canvas = {figure, {out, error, true}, .decades = decades_for(&figure->whole.track, 1)};
    for (size_t i = 0; i < figure->panel_count; i++) {
        canvas.decades = decades_for(&figure->panels[i]->track, canvas.decades);
    }
    int overview = figure->patterns > 1;
    int bottom = HEAD_HEIGHT + (overview + (int)figure->panel_count) * PANEL_HEIGHT;
    draw_head(&canvas, bottom + 20);
    if (overview) {
        draw_panel(&canvas, &figure->whole, 0, 0);
    }
    for (int i = 0; i < (int)figure->panel_count; i++) {
        draw_panel(&canvas, figure->panels[i], overview + i, overview ? 'A' + i : 0);
    }
    draw(&canvas, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" fill=\"" SVG_GREY "\">position (%s)</text>\n</svg>\n",
         LEFT + PLOT_WIDTH / 2, bottom + 6, figure->unit);
    return canvas.svg.well;
}
