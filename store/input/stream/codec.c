#include "store/input/stream/codec.h"

#include "core/base/minmax.h"

#include <bzlib.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <lzma.h>
#include <stdlib.h>
#include <string.h>
#include <zstd.h>
#include <zstd_errors.h>

/* Genome collections are often packed with zstd --long=31, which libzstd refuses unless told. */
enum {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    /* ASan writes to all of a window that would otherwise stay untouched. */
    MAX_WINDOW_LOG = 22
#else
    MAX_WINDOW_LOG = 31
#endif
};

static void advance(struct codec_buffers *buffers, size_t in_left, size_t out_left) {
    buffers->in += buffers->in_size - in_left;
    buffers->in_size = in_left;
    buffers->out += buffers->out_size - out_left;
    buffers->out_size = out_left;
}

/*
 * The header is read apart from the data: isal_inflate would forget the flags of one that spans two calls, and it does
 * not show the extra field that marks BGZF. So is the trailer: on arm64 before ISA-L 2.32, a crc_flag other than 0 can
 * pass for the mark of the last deflate block (https://github.com/intel/isa-l/issues/316).
 */
struct gzip {
    struct inflate_state inflater;
    struct isal_gzip_header header;
    bool in_header;
    bool has_data;
    uint32_t crc;
    uint32_t size;
    /* The last 8 bytes taken, the latest at the top. The inflater takes some of the trailer's before it ends. */
    uint64_t recent;
    size_t trailer_left;
    uint8_t extra[UINT16_MAX];
};

static bool gzip_start(void **state) {
    if (!*state) {
        *state = malloc(sizeof(struct gzip));
    }
    struct gzip *gzip = *state;
    if (!gzip) {
        return false;
    }
    isal_inflate_init(&gzip->inflater);
    gzip->header = (struct isal_gzip_header){.extra = gzip->extra, .extra_buf_len = sizeof gzip->extra};
    gzip->in_header = true;
    gzip->has_data = false;
    gzip->recent = gzip->crc = gzip->size = 0;
    return true;
}

/* BGZF ends with an empty block, since a file that its writer left unfinished is otherwise sound. */
static enum codec_status gzip_end(const struct gzip *gzip) {
    bool bgzf = gzip->header.extra_len == 6 && memcmp(gzip->extra, "BC\2\0", 4) == 0;
    return bgzf && gzip->has_data ? CODEC_END_NOT_LAST : CODEC_END;
}

static void gzip_take(struct gzip *gzip, struct codec_buffers *buffers, size_t size) {
    for (size_t i = size - min_u64(size, sizeof gzip->recent); i < size; i++) {
        gzip->recent = gzip->recent >> 8 | (uint64_t)buffers->in[i] << 56;
    }
    advance(buffers, buffers->in_size - size, buffers->out_size);
}

static bool gzip_inflate(struct gzip *gzip, struct codec_buffers *buffers) {
    struct inflate_state *inflater = &gzip->inflater;
    inflater->next_in = (uint8_t *)buffers->in;
    inflater->avail_in = buffers->in_size;
    inflater->next_out = buffers->out;
    inflater->avail_out = buffers->out_size;
    int result = ISAL_DECOMP_OK;
    if (gzip->in_header) {
        result = isal_read_gzip_header(inflater, &gzip->header);
        gzip->in_header = result != ISAL_DECOMP_OK;
    }
    if (!gzip->in_header) {
        result = isal_inflate(inflater);
    }
    if (result < 0) {
        return false;
    }
    size_t made = buffers->out_size - inflater->avail_out;
    gzip->crc = crc32_gzip_refl(gzip->crc, buffers->out, made);
    gzip->size += made;
    gzip->has_data |= made > 0;
    /* At the end, old versions keep the bytes that they did not need. New ones give them back, even an earlier call's.
     */
    size_t left = min_u64(inflater->avail_in, buffers->in_size);
    gzip->trailer_left = sizeof gzip->recent - inflater->read_in_length / 8 - (inflater->avail_in - left);
    gzip_take(gzip, buffers, buffers->in_size - left);
    advance(buffers, left, inflater->avail_out);
    return true;
}

static enum codec_status gzip_step(void *state, struct codec_buffers *buffers) {
    struct gzip *gzip = state;
    if (gzip->inflater.block_state != ISAL_BLOCK_FINISH && !gzip_inflate(gzip, buffers)) {
        return CODEC_CORRUPT;
    }
    if (gzip->inflater.block_state != ISAL_BLOCK_FINISH) {
        return CODEC_MORE;
    }
    size_t size = min_u64(gzip->trailer_left, buffers->in_size);
    gzip_take(gzip, buffers, size);
    gzip->trailer_left -= size;
    if (gzip->trailer_left > 0) {
        return CODEC_MORE;
    }
    return gzip->recent == (gzip->crc | (uint64_t)gzip->size << 32) ? gzip_end(gzip) : CODEC_BAD_CHECKSUM;
}

static bool zstd_start(void **state) {
    if (!*state) {
        *state = ZSTD_createDCtx();
    }
    return *state && !ZSTD_isError(ZSTD_DCtx_setParameter(*state, ZSTD_d_windowLogMax, MAX_WINDOW_LOG));
}

static enum codec_status zstd_step(void *state, struct codec_buffers *buffers) {
    ZSTD_inBuffer in = {buffers->in, buffers->in_size, 0};
    ZSTD_outBuffer out = {buffers->out, buffers->out_size, 0};
    size_t result = ZSTD_decompressStream(state, &out, &in);
    advance(buffers, in.size - in.pos, out.size - out.pos);
    switch (ZSTD_getErrorCode(result)) {
    case ZSTD_error_no_error:
        return result == 0 ? CODEC_END : CODEC_MORE;
    case ZSTD_error_checksum_wrong:
        return CODEC_BAD_CHECKSUM;
    case ZSTD_error_memory_allocation:
    case ZSTD_error_frameParameter_windowTooLarge:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_CORRUPT;
    }
}

static void zstd_destroy(void *state) {
    ZSTD_freeDCtx(state);
}

static bool xz_start(void **state) {
    if (!*state) {
        *state = calloc(1, sizeof(lzma_stream));
    }
    return *state && lzma_stream_decoder(*state, UINT64_C(1) << MAX_WINDOW_LOG, 0) == LZMA_OK;
}

static enum codec_status xz_step(void *state, struct codec_buffers *buffers) {
    lzma_stream *xz = state;
    xz->next_in = buffers->in;
    xz->avail_in = buffers->in_size;
    xz->next_out = buffers->out;
    xz->avail_out = buffers->out_size;
    lzma_ret result = lzma_code(xz, LZMA_RUN);
    advance(buffers, xz->avail_in, xz->avail_out);
    switch (result) {
    case LZMA_OK:
    case LZMA_BUF_ERROR:
        return CODEC_MORE;
    case LZMA_STREAM_END:
        return CODEC_END;
    case LZMA_MEM_ERROR:
    case LZMA_MEMLIMIT_ERROR:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_CORRUPT;
    }
}

static void xz_destroy(void *state) {
    lzma_end(state);
    free(state);
}

static void bzip2_destroy(void *state) {
    BZ2_bzDecompressEnd(state);
    free(state);
}

static bool bzip2_start(void **state) {
    bzip2_destroy(*state);
    *state = calloc(1, sizeof(bz_stream));
    return *state && BZ2_bzDecompressInit(*state, 0, 0) == BZ_OK;
}

static enum codec_status bzip2_step(void *state, struct codec_buffers *buffers) {
    bz_stream *bzip2 = state;
    bzip2->next_in = (char *)buffers->in;
    bzip2->avail_in = buffers->in_size;
    bzip2->next_out = (char *)buffers->out;
    bzip2->avail_out = buffers->out_size;
    int result = BZ2_bzDecompress(bzip2);
    advance(buffers, bzip2->avail_in, bzip2->avail_out);
    switch (result) {
    case BZ_OK:
        return CODEC_MORE;
    case BZ_STREAM_END:
        return CODEC_END;
    case BZ_MEM_ERROR:
        return CODEC_NO_MEMORY;
    default:
        return CODEC_CORRUPT;
    }
}

/* A frame, or a skippable one, with which pzstd starts. */
static bool is_zstd(const uint8_t *bytes, size_t size) {
    return size >= 4 && (memcmp(bytes, "\x28\xb5\x2f\xfd", 4) == 0 ||
                         ((bytes[0] & 0xf0) == 0x50 && memcmp(bytes + 1, "\x2a\x4d\x18", 3) == 0));
}

/* "BZh" could be a peptide, so this also asks for the mark of a block or of the end. */
static bool is_bzip2(const uint8_t *bytes, size_t size) {
    return size >= 10 && memcmp(bytes, "BZh", 3) == 0 && bytes[3] >= '1' && bytes[3] <= '9' &&
           (memcmp(bytes + 4, "1AY&SY", 6) == 0 || memcmp(bytes + 4, "\x17\x72\x45\x38\x50\x90", 6) == 0);
}

const struct codec *codec_find(const uint8_t *bytes, size_t size) {
    static const struct codec gzip = {"gzip", gzip_start, gzip_step, free};
    static const struct codec zstd = {"zstd", zstd_start, zstd_step, zstd_destroy};
    static const struct codec xz = {"xz", xz_start, xz_step, xz_destroy};
    static const struct codec bzip2 = {"bzip2", bzip2_start, bzip2_step, bzip2_destroy};
    if (size >= 3 && memcmp(bytes, "\x1f\x8b\x08", 3) == 0) {
        return &gzip;
    }
    if (size >= 6 && memcmp(bytes, "\3757zXZ\0", 6) == 0) {
        return &xz;
    }
    if (is_zstd(bytes, size)) {
        return &zstd;
    }
    return is_bzip2(bytes, size) ? &bzip2 : NULL;
}
