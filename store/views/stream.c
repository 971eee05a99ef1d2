#include "store/views/stream.h"

#include "core/base/minmax.h"
#include "store/views/plot.h"

#include <stdlib.h>

enum {
    /* What all threads together may print ahead of their turns, and the least for each. */
    BYTES_AHEAD = 32 << 20,
    LEAST_BYTES_AHEAD = 2 << 20,
};

/* Of a turn's buffers. */
enum {
    TEXT,
    STATE,
};

struct view_stream {
    struct view view;
    struct query_pool *pool;
    struct query_options options;
    view_write *write;
    void *context;
    size_t bytes_ahead;
    struct view_state state;
    /** For VIEW_PLOT. */
    struct plot *plot;
};

struct writer {
    struct view_stream *stream;
    struct query_turn *turn;
};

static bool write_text(void *context, const struct buffer *text, struct error *error) {
    const struct view_stream *stream = context;
    return stream->write(stream->context, text->data, text->size, error);
}

static bool drain(void *context, struct buffer *text, struct error *error) {
    const struct writer *writer = context;
    if (!query_turn_has_come(writer->turn) && text->size < writer->stream->bytes_ahead) {
        return true;
    }
    bool done = query_turn_wait(writer->turn, error) && write_text(writer->stream, text, error);
    text->size = 0;
    return done;
}

static bool hand_on_state(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct view_stream *stream = context;
    struct buffer *state = &query_turn_buffers(turn)[STATE];
    state->size = 0;
    if (!buffer_append(state, &stream->state, sizeof stream->state, error)) {
        return false;
    }
    view_advance(&stream->view, &stream->state, block);
    return true;
}

static bool print_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct writer writer = {.stream = context, .turn = turn};
    struct buffer *buffers = query_turn_buffers(turn);
    struct view_state state = {0};
    if (block->pieces[0].from > 0) {
        state = *(const struct view_state *)buffers[STATE].data;
    }
    struct view_output output = {.buffer = &buffers[TEXT], .drain = drain, .context = &writer};
    return view_print(&writer.stream->view, &state, block, &output, error);
}

static bool plot_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    const struct view_stream *stream = context;
    if (!query_turn_wait(turn, error)) {
        return false;
    }
    plot_add(stream->plot, block);
    return true;
}

struct view_stream *view_stream_new(const struct index *index, enum view_id id, uint32_t min_length,
                                    const struct query_options *options, view_write *write, void *context,
                                    struct error *error) {
    struct view_stream *stream = malloc(sizeof *stream);
    if (!stream) {
        error_out_of_memory(error);
        return NULL;
    }
    unsigned threads = max_u64(options->threads, 1);
    *stream = (struct view_stream){
        .view = {.id = id, .min_length = min_length, .catalog = index_get_catalog(index)},
        .pool = query_pool_new(index, threads, error),
        .options = *options,
        .write = write,
        .context = context,
        .bytes_ahead = max_u64(BYTES_AHEAD / threads, LEAST_BYTES_AHEAD),
    };
    stream->options.search = view_search_options(id, min_length);
    stream->options.lengths_first = view_needs_lengths_first(id);
    stream->options.first = 0;
    if (!stream->pool || (id == VIEW_PLOT && !(stream->plot = plot_new(index_get_info(index), error)))) {
        view_stream_free(stream);
        return NULL;
    }
    if (stream->plot) {
        plot_set_min_length(stream->plot, min_length);
    }
    return stream;
}

void view_stream_free(struct view_stream *stream) {
    if (stream) {
        plot_free(stream->plot);
        query_pool_free(stream->pool);
        free(stream);
    }
}

bool view_stream_add(struct view_stream *stream, const struct source *source, struct error *error) {
    struct query_consumer consumer = {
        .prepare = hand_on_state, .consume = print_block, .deliver = write_text, .context = stream};
    if (stream->plot) {
        consumer = (struct query_consumer){.consume = plot_block, .context = stream};
    }
    uint64_t patterns = 0;
    bool done = query_run(stream->pool, source, &stream->options, &consumer, &patterns, error);
    stream->options.first += patterns;
    return done;
}

bool view_stream_finish(struct view_stream *stream, struct error *error) {
    struct buffer svg = {0};
    bool done =
        !stream->plot || (plot_print(stream->plot, &svg, error) && (svg.size == 0 || write_text(stream, &svg, error)));
    buffer_free(&svg);
    return done;
}
