#include "store/input/bgzf.h"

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

uint32_t bgzf_content_size(const uint8_t *block, size_t size) {
    return word_at(block + size - 4);
}

enum codec_status bgzf_inflate(const uint8_t *block, size_t size, uint8_t *out) {
    uint32_t content = bgzf_content_size(block, size);
    struct inflate_state inflater;
    isal_inflate_init(&inflater);
    inflater.next_in = (uint8_t *)block + BGZF_HEADER_SIZE;
    inflater.avail_in = size - BGZF_HEADER_SIZE - TRAILER_SIZE;
    inflater.next_out = out;
    inflater.avail_out = content;
    if (isal_inflate_stateless(&inflater) != ISAL_DECOMP_OK || inflater.avail_in > 0 || inflater.avail_out > 0) {
        return CODEC_CORRUPT;
    }
    return crc32_gzip_refl(0, out, content) == word_at(block + size - TRAILER_SIZE) ? CODEC_END : CODEC_BAD_CHECKSUM;
}
