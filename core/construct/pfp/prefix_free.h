/* The suffix order by prefix-free parsing, in time and memory that follow the dictionary and the parse. */
#pragma once

#include "core/construct/pfp/parse.h"
#include "core/construct/runs/suffix_run.h"

/** The plan for one of the size estimator's levels. */
struct parse_plan prefix_free_plan(const struct text *text, unsigned level, uint64_t spare_memory);

/** As suffix_order_stream, for a text that is not empty. The runs do not depend on the plan. */
bool prefix_free_stream(const struct text *text, const struct parse_plan *plan, const struct build_options *options,
                        suffix_run_sink *sink, void *context, struct error *error);

/** The peak bytes, with a margin for the estimate's error, or UINT64_MAX if the parse would be too long. */
uint64_t prefix_free_estimate(const struct text *text, const struct parse_plan *plan, unsigned threads);
