/* The views under hits/ and genomes/ (docs/occurrences.md). */
#pragma once

#include "store/views/view.h"

extern const struct view_pass hits_mems_pass;
extern const struct view_pass hits_matches_pass;
extern const struct view_pass genomes_coverage_pass;
extern const struct view_pass genomes_best_pass;
extern const struct view_pass genomes_conservation_pass;
extern const struct view_pass genomes_plot_pass;
