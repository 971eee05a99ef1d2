/* One view of one or more queries, written out as they are searched. */
#pragma once

#include "store/views/view.h"

struct view_stream;

/**
 * The pool is of the view's index, and must outlive the stream; it may be NULL if no source is added. The view and the
 * options are copied; the options' `search`, `lengths_first`, `raw` and `first` are set here.
 */
struct view_stream *view_stream_new(struct query_pool *pool, const struct view *view,
                                    const struct query_options *options, view_write *write, void *context,
                                    struct error *error);

/** Takes NULL. */
void view_stream_free(struct view_stream *stream);

/** Search one more source. The sources make one result: patterns are numbered on, and a header is printed once. */
bool view_stream_add(struct view_stream *stream, const struct source *source, struct error *error);

/** In place of sources, for a view with a pass that needs only blocks: take the next block of a search that was kept.
 */
bool view_stream_add_block(struct view_stream *stream, const struct block *block, struct error *error);

/** How many patterns the sources have had. */
uint64_t view_stream_patterns(const struct view_stream *stream);

/** Write what comes after the last source. */
bool view_stream_finish(struct view_stream *stream, struct error *error);
