/* The stream of core/construct/runs/suffix_run.h, by whichever route is the cheaper. */
#pragma once

#include "core/construct/runs/suffix_run.h"

/** Give all the runs to the sink. They do not depend on the route or the threads. An empty text has none. */
bool suffix_order_stream(const struct text *text, const struct build_options *options, suffix_run_sink *sink,
                         void *context, struct error *error);

/** At least about as many as the text has different short strings, of any one length up to LONGEST_NODE. O(1). */
uint64_t suffix_order_contexts(const struct text *text);

/** The peak bytes that suffix_order_stream will allocate, from the text's shape and novelty alone. O(1). */
uint64_t suffix_order_estimate(const struct text *text, const struct build_options *options);
