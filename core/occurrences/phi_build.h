/* Builds the sections of core/occurrences/phi.h from the stream of runs, in the same pass as the engine's own. */
#pragma once

#include "core/construct/runs/suffix_run.h"

struct phi_builder;

/** The text must outlive the builder. With OCCURRENCES_NONE, the builder does nothing. */
struct phi_builder *phi_builder_new(const struct text *text, const struct build_options *options, struct error *error);

/** Takes NULL. */
void phi_builder_free(struct phi_builder *builder);

/** Take the next runs of the stream. `common_within` is not used. */
bool phi_builder_take(struct phi_builder *builder, const struct suffix_run *runs, size_t count, struct error *error);

/** After the last run, add the sections. This gives back the builder's memory, and it can then only be freed. */
bool phi_builder_finish(struct phi_builder *builder, struct sections *sections, struct error *error);

/** The peak bytes of a builder and its sections, from the text's shape and novelty alone. O(1). */
uint64_t phi_builder_estimate(const struct text *text, const struct build_options *options);
