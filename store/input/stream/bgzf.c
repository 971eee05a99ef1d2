#include "store/input/stream/bgzf.h"

#include "core/base/minmax.h"

#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <string.h>

enum {
    /* The content's CRC, and then its size. */
    TRAILER_SIZE = 8
};

static uint32_t word_at(const uint8_t *bytes) {
    uint32_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

size_t bgzf_block_size(const uint8_t *bytes, size_t size) {
    if (size < BGZF_HEADER_SIZE || memcmp(bytes, "\x1f\x8b\x08\x04", 4) != 0 ||
        memcmp(bytes + 10, "\6\0BC\2\0", 6) != 0) {
        return 0;
    }
    size_t block = (bytes[16] | bytes[17] << 8) + 1;
    return block > BGZF_HEADER_SIZE + TRAILER_SIZE ? block : 0;
}

static bool peek(const struct file_stream *file, uint64_t offset, uint8_t *out, size_t size) {
    struct error ignored;
    return file_stream_read_at(file, offset, out, size, &ignored);
}

bool bgzf_claim(struct stream_window *window, size_t size, struct stream_claim *claim) {
    const struct file_stream *file = (const struct file_stream *)window->stream;
    *claim = (struct stream_claim){.source_offset = window_offset(window)};
    /* One block's last word, which is the size of its content, and the next one's header. */
    uint8_t joint[4 + BGZF_HEADER_SIZE];
    size_t block =
        peek(file, claim->source_offset, joint, BGZF_HEADER_SIZE) ? bgzf_block_size(joint, BGZF_HEADER_SIZE) : 0;
    while (block && (claim->size == 0 || max_u64(claim->size, claim->source_size) + BGZF_MAX_SIZE <= size) &&
           peek(file, claim->source_offset + claim->source_size + block - 4, joint, sizeof joint)) {
        size_t next = bgzf_block_size(joint + 4, BGZF_HEADER_SIZE);
        if (next == 0 || word_at(joint) == 0 || word_at(joint) > BGZF_MAX_SIZE) {
            break;
        }
        claim->size += word_at(joint);
        claim->source_size += block;
        block = next;
    }
    size_t held = min_u64(claim->source_size, window_size(window));
    struct stream_claim beyond = {0};
    if (held < claim->source_size && !window->stream->claim(window->stream, claim->source_size - held, &beyond)) {
        return false;
    }
    window->at += held;
    window->total += beyond.size;
    return claim->size > 0;
}

static enum codec_status inflate_block(const uint8_t *block, size_t size, uint8_t *out, size_t content) {
    struct inflate_state inflater;
    isal_inflate_init(&inflater);
    inflater.next_in = (uint8_t *)block + BGZF_HEADER_SIZE;
    inflater.avail_in = size - BGZF_HEADER_SIZE - TRAILER_SIZE;
    inflater.next_out = out;
    inflater.avail_out = content;
    int result = isal_inflate_stateless(&inflater);
    if (result != ISAL_DECOMP_OK && result != ISAL_OUT_OVERFLOW) {
        return CODEC_CORRUPT;
    }
    /* As in gzip, the size is part of the checksum. */
    bool sound = result == ISAL_DECOMP_OK && inflater.avail_in == 0 && inflater.avail_out == 0 &&
                 crc32_gzip_refl(0, out, content) == word_at(block + size - TRAILER_SIZE);
    return sound ? CODEC_END : CODEC_BAD_CHECKSUM;
}

/* The sizes are checked again, since the file may have changed since the claim. */
bool bgzf_redeem(const struct file_stream *file, const struct stream_claim *claim, struct buffer *out,
                 enum codec_status *status, struct error *error) {
    /* The blocks wait behind the room for their content. */
    size_t end = out->size + claim->size;
    if (!buffer_reserve(out, claim->size + claim->source_size, error)) {
        return false;
    }
    uint8_t *blocks = out->data + end;
    if (!file_stream_read_at(file, claim->source_offset, blocks, claim->source_size, error)) {
        return false;
    }
    *status = CODEC_END;
    for (size_t at = 0, size; at < claim->source_size && *status == CODEC_END; at += size) {
        size = bgzf_block_size(blocks + at, claim->source_size - at);
        size_t content = size && size <= claim->source_size - at ? word_at(blocks + at + size - 4) : 0;
        *status = content && content <= end - out->size
                      ? inflate_block(blocks + at, size, out->data + out->size, content)
                      : CODEC_CORRUPT;
        out->size += *status == CODEC_END ? content : 0;
    }
    return true;
}
