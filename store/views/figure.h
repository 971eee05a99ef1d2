/* What plot.svg shows, and its drawing. */
#pragma once

#include "store/views/track.h"

enum {
    /** The most patterns that get a panel of their own. */
    FIGURE_PANELS = 6,
    /** The most bytes of a name that are shown. */
    PANEL_NAME_SIZE = 64,
};

struct panel {
    /** UTF-8, cut between characters. */
    char name[PANEL_NAME_SIZE];
    size_t name_size;
    bool name_cut;
    /** Where the pattern starts, with all patterns end to end. */
    uint64_t start;
    uint64_t novel;
    struct track track;
};

struct figure {
    /** A letter is novel if it lies in no MEM of this length or more. */
    uint32_t threshold;
    /** "bases", say. */
    const char *unit;
    uint64_t patterns;
    /** All patterns end to end. */
    struct panel whole;
    /** In the patterns' order. */
    struct panel *panels[FIGURE_PANELS];
    size_t panel_count;
};

/** Append the SVG. */
bool figure_draw(const struct figure *figure, struct buffer *out, struct error *error);
