/* Takes a text as a stream, holds it compressed, and then builds the engines' sections from it. */
#pragma once

#include "core/engine.h"

struct builder;

/** The options are copied. */
struct builder *builder_new(const struct build_options *options, struct error *error);

void builder_free(struct builder *builder);

/** Add letters, all of which can match, to the segment under way. How they are divided among calls changes nothing. */
bool builder_append(struct builder *builder, const uint8_t *letters, size_t count, struct error *error);

/** End the segment under way with a BREAK. Does nothing if it is empty. */
bool builder_break(struct builder *builder, struct error *error);

/** The forward symbols so far, breaks included: the position of the next letter. */
uint64_t builder_length(const struct builder *builder);

/** The peak bytes of the whole build, were the text to end here. O(1). */
uint64_t builder_estimate(const struct builder *builder);

/**
 * Move the text from `at` on, the segment under way included, into a new builder. `at` is a length that the builder had
 * just after builder_break. What stays is as if nothing had followed; it can only be finished or freed.
 */
struct builder *builder_split(struct builder *builder, uint64_t at, struct error *error);

/** End the text and add the engines' sections to `sections`. After this the builder can only be freed. */
bool builder_finish(struct builder *builder, struct sections *sections, struct text_shape *shape,
                    struct measures *measures, struct error *error);
