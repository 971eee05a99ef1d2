#include "store/input/stream/decompress.h"

#include "store/input/stream/bgzf.h"
#include "store/input/stream/codec.h"

#include <errno.h>
#include <stdlib.h>

/* Servers and scripts do compress a file twice. A file that holds itself must not go on for ever. */
enum {
    MAX_LAYERS = 4
};

struct decompressor {
    struct stream stream;
    struct stream_window below;
    const struct codec *codec;
    void *state;
    /* Of the last step. Anything but CODEC_MORE means that we are between members. */
    enum codec_status status;
    atomic_bool *lacks_end_block;
    /* The bytes before a fault are given first, since they tell the format. */
    bool failed;
    struct error failure;
};

static bool skip_padding(struct stream_window *window, struct error *error) {
    while (window_need(window, CODEC_MAGIC_SIZE, error)) {
        if (window->at == window->end || *window->at != 0) {
            return true;
        }
        window->at++;
    }
    return false;
}

/* At the end of the file this succeeds, and leaves the status as it was. */
static bool start_member(struct decompressor *decompressor, struct error *error) {
    struct stream_window *below = &decompressor->below;
    if (!skip_padding(below, error)) {
        return false;
    }
    if (window_size(below) == 0) {
        if (decompressor->status == CODEC_END_NOT_LAST) {
            *decompressor->lacks_end_block = true;
        }
        return true;
    }
    const struct codec *codec = codec_find(below->at, window_size(below));
    if (!codec) {
        return error_set(error, EBADMSG, "the %s data is truncated or corrupt: something else follows it",
                         decompressor->codec->name);
    }
    if (codec != decompressor->codec) {
        decompressor->codec->destroy(decompressor->state);
        decompressor->codec = codec;
        decompressor->state = NULL;
    }
    decompressor->status = CODEC_MORE;
    return codec->start(&decompressor->state) || error_memory(error);
}

static bool check_status(enum codec_status status, const char *name, struct error *error) {
    switch (status) {
    case CODEC_CORRUPT:
        return error_set(error, EBADMSG, "the %s data is corrupt; copy the file again", name);
    case CODEC_BAD_CHECKSUM:
        return error_set(error, EBADMSG, "the %s data is corrupt: its checksum is wrong; copy the file again", name);
    case CODEC_NO_MEMORY:
        return error_set(error, ENOMEM, "not enough memory to decompress the %s data", name);
    default:
        return true;
    }
}

static bool step(struct decompressor *decompressor, struct codec_buffers *buffers, struct error *error) {
    struct stream_window *below = &decompressor->below;
    if (!window_need(below, 1, error)) {
        return false;
    }
    buffers->in = below->at;
    buffers->in_size = window_size(below);
    bool starved = buffers->in_size == 0;
    const uint8_t *out = buffers->out;
    decompressor->status = decompressor->codec->step(decompressor->state, buffers);
    below->at = buffers->in;

    const char *name = decompressor->codec->name;
    if (decompressor->status == CODEC_MORE && starved && buffers->out == out) {
        return error_set(error, EBADMSG, "the %s data is truncated; copy the file again", name);
    }
    return check_status(decompressor->status, name, error);
}

/* It does not wait for input, nor begin a BGZF block that may not fit, since only whole ones can be claimed. */
static bool may_go_on(const struct decompressor *decompressor, const struct codec_buffers *buffers) {
    size_t least_room = decompressor->status == CODEC_END_NOT_LAST ? BGZF_MAX_SIZE : 1;
    return buffers->out_size >= least_room && window_size(&decompressor->below) >= CODEC_MAGIC_SIZE;
}

static bool fill(struct decompressor *decompressor, struct codec_buffers *buffers, struct error *error) {
    const uint8_t *out = buffers->out;
    while (buffers->out == out || may_go_on(decompressor, buffers)) {
        if (decompressor->status != CODEC_MORE && !start_member(decompressor, error)) {
            return false;
        }
        if (decompressor->status != CODEC_MORE) {
            return true;
        }
        if (!step(decompressor, buffers, error)) {
            return false;
        }
    }
    return true;
}

static ssize_t decompressor_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct decompressor *decompressor = (struct decompressor *)stream;
    struct codec_buffers buffers = {.out = out, .out_size = size};
    if (!decompressor->failed) {
        decompressor->failed = !fill(decompressor, &buffers, &decompressor->failure);
    }
    if (decompressor->failed && buffers.out == out) {
        *error = decompressor->failure;
        return -1;
    }
    return buffers.out - out;
}

static bool decompressor_claim(struct stream *stream, size_t size, struct stream_claim *claim) {
    struct decompressor *decompressor = (struct decompressor *)stream;
    if (decompressor->failed || decompressor->status == CODEC_MORE || !bgzf_claim(&decompressor->below, size, claim)) {
        return false;
    }
    decompressor->status = CODEC_END_NOT_LAST;
    return true;
}

static bool decompressor_redeem(const struct stream *stream, const struct stream_claim *claim, struct buffer *out,
                                struct error *error) {
    enum codec_status status;
    const struct file_stream *file = (const struct file_stream *)((const struct decompressor *)stream)->below.stream;
    return bgzf_redeem(file, claim, out, &status, error) && check_status(status, "gzip", error);
}

static void decompressor_close(struct stream *stream) {
    struct decompressor *decompressor = (struct decompressor *)stream;
    decompressor->codec->destroy(decompressor->state);
    window_close(&decompressor->below);
    free(decompressor);
}

static bool add_layer(struct stream_window *window, const struct codec *codec, bool lowest,
                      atomic_bool *lacks_end_block, struct error *error) {
    struct decompressor *decompressor = malloc(sizeof *decompressor);
    if (!decompressor) {
        return error_memory(error);
    }
    bool in_any_order = lowest && window->stream->claim && bgzf_block_size(window->at, window_size(window));
    *decompressor = (struct decompressor){
        .stream = {decompressor_read, decompressor_close, in_any_order ? decompressor_claim : NULL,
                   decompressor_redeem},
        .codec = codec,
        .status = CODEC_END,
        .lacks_end_block = lacks_end_block,
    };
    window_stack(window, &decompressor->stream, &decompressor->below);
    struct stream *ahead = stream_ahead(window->stream, error);
    if (ahead) {
        window->stream = ahead;
    }
    return ahead != NULL;
}

bool refuse_missing_end_block(struct error *error) {
    return error_set(error, EBADMSG,
                     "the BGZF data is truncated: it has no end block; copy the file again, or if you know that it is "
                     "whole, pipe it through gzip -dc");
}

bool window_decompress(struct stream_window *window, uint64_t limit, bool *compressed, atomic_bool *lacks_end_block,
                       struct error *error) {
    for (int layers = 0; window_need(window, CODEC_MAGIC_SIZE, error); layers++) {
        *compressed = layers > 0;
        const struct codec *codec = codec_find(window->at, window_size(window));
        if (!codec) {
            return window_set_limit(window, limit, error);
        }
        if (layers == MAX_LAYERS) {
            return error_set(error, EBADMSG, "compressed more than %d times over; decompress it first", MAX_LAYERS);
        }
        if (!add_layer(window, codec, layers == 0, lacks_end_block, error)) {
            return false;
        }
        window->limit = limit;
    }
    return false;
}
