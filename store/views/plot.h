/* plot.svg, gathered from a result's blocks in constant memory. A plot is for one thread at a time. */
#pragma once

#include "store/index/info.h"
#include "store/query/block.h"

struct plot;

/** The text's size and alphabet say how long a match can be by chance. `info` is not needed afterwards. */
struct plot *plot_new(const struct index_info *info, struct error *error);

/** Takes NULL. */
void plot_free(struct plot *plot);

/** Before the first block, give the user's min-length. Above 1, it replaces that length in saying what is novel. */
void plot_set_min_length(struct plot *plot, uint32_t min_length);

/** Add the next block of a search with min_length 1. */
void plot_add(struct plot *plot, const struct block *block);

/** Append the SVG, which is under 200 KB, or nothing if there were no blocks. */
bool plot_print(const struct plot *plot, struct buffer *out, struct error *error);
