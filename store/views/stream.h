/* One view of one or more queries, written out as they are searched. */
#pragma once

#include "store/query/pipeline.h"
#include "store/views/view.h"

/** Takes all of the next bytes. Calls never overlap, but they come from any of the query's threads. */
typedef bool view_write(void *context, const uint8_t *bytes, size_t size, struct error *error);

struct view_stream;

/**
 * The index needs the parts that view_search_options implies, and must outlive the stream. The options are copied;
 * their `search`, `lengths_first` and `first` are set here.
 */
struct view_stream *view_stream_new(const struct index *index, enum view_id id, uint32_t min_length,
                                    const struct query_options *options, view_write *write, void *context,
                                    struct error *error);

/** Takes NULL. */
void view_stream_free(struct view_stream *stream);

/** Search one more source. The sources make one result: patterns are numbered on, and a header is printed once. */
bool view_stream_add(struct view_stream *stream, const struct source *source, struct error *error);

/** Write what comes after the last source. */
bool view_stream_finish(struct view_stream *stream, struct error *error);
