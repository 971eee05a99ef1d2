#include "store/filter/compress.h"

#include "core/base/minmax.h"
#include "store/system/files.h"

#include <bzlib.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>

enum {
    /* Letters that do not compress still fit a block, which has at most 64 KB. */
    BGZF_INPUT = 0xff00,
    BGZF_BLOCK = 1 << 16,
    BGZF_HEADER = 18,
    DEFLATE_MEMORY = ISAL_DEF_LVL1_DEFAULT,
    /* The other formats take this much at a time. A larger dictionary would only cost memory. */
    STREAM_INPUT = 1 << 20,
    BZIP2_LEVEL = 9,
};

/* An empty block (SAM specification, 4.1.2). Every block starts with its first 16 bytes, and then its size less 1. */
static const uint8_t BGZF_END[28] = {0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, 'B', 'C', 2, 0, 27, 0, 3};

enum compression compression_of_name(const char *name) {
    static const struct {
        const char *suffix;
        enum compression compression;
    } suffixes[] = {
        {".gz", COMPRESSION_BGZF},  {".bgz", COMPRESSION_BGZF}, {".bam", COMPRESSION_BGZF},
        {".zst", COMPRESSION_ZSTD}, {".xz", COMPRESSION_XZ},    {".bz2", COMPRESSION_BZIP2},
    };
    for (size_t i = 0; i < sizeof suffixes / sizeof *suffixes; i++) {
        if (name_has_suffix(name, suffixes[i].suffix)) {
            return suffixes[i].compression;
        }
    }
    return COMPRESSION_NONE;
}

/* Each of these compresses into `room` bytes, which are enough, and returns how many it used: 0 for want of memory. */

static size_t put_bgzf(struct compressor *compressor, const uint8_t *bytes, size_t size, uint8_t *out) {
    memcpy(out, BGZF_END, sizeof BGZF_END);
    if (size == 0) {
        return sizeof BGZF_END;
    }
    if (!compressor->deflate && !(compressor->deflate = calloc(1, sizeof *compressor->deflate + DEFLATE_MEMORY))) {
        return 0;
    }
    struct isal_zstream *stream = compressor->deflate;
    isal_deflate_stateless_init(stream);
    stream->level = 1;
    stream->level_buf = (uint8_t *)(stream + 1);
    stream->level_buf_size = DEFLATE_MEMORY;
    stream->gzip_flag = IGZIP_GZIP_NO_HDR;
    stream->end_of_stream = 1;
    stream->next_in = (uint8_t *)bytes;
    stream->avail_in = size;
    stream->next_out = out + BGZF_HEADER;
    stream->avail_out = BGZF_BLOCK - BGZF_HEADER;
    if (isal_deflate_stateless(stream) != COMP_OK) {
        return 0;
    }
    uint16_t last = stream->next_out - out - 1;
    memcpy(out + BGZF_HEADER - sizeof last, &last, sizeof last);
    return last + 1;
}

static size_t put_zstd(struct compressor *compressor, const uint8_t *bytes, size_t size, uint8_t *out, size_t room) {
    if (!compressor->zstd && !(compressor->zstd = ZSTD_createCCtx())) {
        return 0;
    }
    ZSTD_CCtx_setParameter(compressor->zstd, ZSTD_c_checksumFlag, 1);
    size_t used = ZSTD_compress2(compressor->zstd, out, room, bytes, size);
    return ZSTD_isError(used) ? 0 : used;
}

static size_t put_xz(const uint8_t *bytes, size_t size, uint8_t *out, size_t room) {
    lzma_options_lzma options;
    lzma_lzma_preset(&options, LZMA_PRESET_DEFAULT);
    options.dict_size = max_u64(size, LZMA_DICT_SIZE_MIN);
    lzma_filter filters[] = {{LZMA_FILTER_LZMA2, &options}, {LZMA_VLI_UNKNOWN, NULL}};
    size_t used = 0;
    return lzma_stream_buffer_encode(filters, LZMA_CHECK_CRC64, NULL, bytes, size, out, &used, room) == LZMA_OK ? used
                                                                                                                : 0;
}

static size_t put_bzip2(const uint8_t *bytes, size_t size, uint8_t *out, size_t room) {
    unsigned used = room;
    return BZ2_bzBuffToBuffCompress((char *)out, &used, (char *)bytes, size, BZIP2_LEVEL, 0, 0) == BZ_OK ? used : 0;
}

static size_t put(struct compressor *compressor, enum compression compression, const uint8_t *bytes, size_t size,
                  uint8_t *out, size_t room) {
    switch (compression) {
    case COMPRESSION_BGZF:
        return put_bgzf(compressor, bytes, size, out);
    case COMPRESSION_ZSTD:
        return put_zstd(compressor, bytes, size, out, room);
    case COMPRESSION_XZ:
        return put_xz(bytes, size, out, room);
    default:
        return put_bzip2(bytes, size, out, room);
    }
}

bool compress_part(struct compressor *compressor, enum compression compression, const uint8_t *bytes, size_t size,
                   struct buffer *out, struct error *error) {
    if (compression == COMPRESSION_NONE) {
        return buffer_append(out, bytes, size, error);
    }
    bytes = size ? bytes : (const uint8_t *)"";
    do {
        size_t count = min_u64(size, compression == COMPRESSION_BGZF ? BGZF_INPUT : STREAM_INPUT);
        /* None of the formats grows by more than 1% and 600 bytes. */
        size_t room = count + count / 64 + BGZF_BLOCK;
        if (!buffer_reserve(out, room, error)) {
            return false;
        }
        size_t used = put(compressor, compression, bytes, count, out->data + out->size, room);
        if (used == 0) {
            return error_memory(error);
        }
        out->size += used;
        bytes += count;
        size -= count;
    } while (size > 0);
    return true;
}

void compressor_free(struct compressor *compressor) {
    free(compressor->deflate);
    ZSTD_freeCCtx(compressor->zstd);
    *compressor = (struct compressor){0};
}
