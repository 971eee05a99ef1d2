/* The views that are made in a pass. Each is defined in a file of its own, and named in types.c. */
#pragma once

#include "store/views/view.h"

extern const struct view_pass plot_pass;
extern const struct view_pass reads_pass;

/* In occurrences/. */
extern const struct view_pass hits_mems_pass;
extern const struct view_pass hits_matches_pass;
extern const struct view_pass genomes_coverage_pass;
extern const struct view_pass genomes_best_pass;
extern const struct view_pass genomes_conservation_pass;
extern const struct view_pass genomes_plot_pass;
