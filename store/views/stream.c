#include "store/views/stream.h"

#include "core/base/minmax.h"

#include <stdlib.h>

enum {
    /* What all threads together may print ahead of their turns, and the least for each. */
    BYTES_AHEAD = 32 << 20,
    LEAST_BYTES_AHEAD = 2 << 20,
};

struct view_stream {
    struct view view;
    struct query_pool *pool;
    struct query_options options;
    view_write *write;
    void *context;
    size_t bytes_ahead;
    struct view_state state;
    /** NULL for a view that is printed block by block. */
    const struct view_pass *pass;
    void *pass_state;
};

struct turn_writer {
    struct view_stream *stream;
    struct query_turn *turn;
};

static bool write_text(void *context, const struct buffer *text, struct error *error) {
    const struct view_stream *stream = context;
    return text->size == 0 || stream->write(stream->context, text->data, text->size, error);
}

static bool drain(void *context, struct buffer *text, struct error *error) {
    const struct turn_writer *writer = context;
    if (!query_turn_has_come(writer->turn) && text->size < writer->stream->bytes_ahead) {
        return true;
    }
    bool done = query_turn_wait(writer->turn, error) && write_text(writer->stream, text, error);
    text->size = 0;
    return done;
}

static bool hand_on_state(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct view_stream *stream = context;
    return view_hand_on_state(&stream->view, &stream->state, block, turn, error);
}

static bool print_block(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    struct view_stream *stream = context;
    struct turn_writer writer = {.stream = stream, .turn = turn};
    struct view_output output = {.buffer = query_turn_buffers(turn), .drain = drain, .context = &writer};
    if (stream->pass) {
        return stream->pass->add(stream->pass_state, block, turn, &output, error);
    }
    struct view_state state = view_state_of_turn(block, turn);
    return view_print(&stream->view, &state, block, &output, error);
}

struct view_stream *view_stream_new(struct query_pool *pool, const struct view *view,
                                    const struct query_options *options, view_write *write, void *context,
                                    struct error *error) {
    struct view_stream *stream = malloc(sizeof *stream);
    if (!stream) {
        error_out_of_memory(error);
        return NULL;
    }
    unsigned threads = max_u64(options->threads, 1);
    *stream = (struct view_stream){
        .view = *view,
        .pool = pool,
        .options = *options,
        .write = write,
        .context = context,
        .bytes_ahead = max_u64(BYTES_AHEAD / threads, LEAST_BYTES_AHEAD),
        .pass = view_types[view->id].pass,
    };
    stream->options.search = view_search_options(view->id, view->options.min_length);
    stream->options.lengths_first = view_types[view->id].needs & NEEDS_PATTERN_LENGTH;
    stream->options.raw = view->options.raw;
    stream->options.first = 0;
    if (stream->pass && !(stream->pass_state = stream->pass->begin(&stream->view, threads, error))) {
        free(stream);
        return NULL;
    }
    return stream;
}

void view_stream_free(struct view_stream *stream) {
    if (stream && stream->pass) {
        stream->pass->free(stream->pass_state);
    }
    free(stream);
}

bool view_stream_add(struct view_stream *stream, const struct source *source, struct error *error) {
    const struct view_pass *pass = stream->pass;
    struct query_consumer consumer = {
        .prepare = pass ? NULL : hand_on_state, .consume = print_block, .deliver = write_text, .context = stream};
    uint64_t patterns = 0;
    bool done = pass && pass->read ? pass->read(stream->pass_state, stream->pool, source, &stream->options,
                                                stream->write, stream->context, &patterns, error)
                                   : query_run(stream->pool, source, &stream->options, &consumer, &patterns, error);
    stream->options.first += patterns;
    return done;
}

bool view_stream_add_block(struct view_stream *stream, const struct block *block, struct error *error) {
    struct buffer text = {0};
    bool done = stream->pass->add(stream->pass_state, block, NULL, &(struct view_output){.buffer = &text}, error) &&
                write_text(stream, &text, error);
    buffer_free(&text);
    return done;
}

uint64_t view_stream_patterns(const struct view_stream *stream) {
    return stream->options.first;
}

bool view_stream_finish(struct view_stream *stream, struct error *error) {
    const struct view_pass *pass = stream->pass;
    struct buffer text = {0};
    bool done =
        !pass || !pass->finish || (pass->finish(stream->pass_state, &text, error) && write_text(stream, &text, error));
    buffer_free(&text);
    return done;
}
