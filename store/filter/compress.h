/* Compressed files that are made of independent parts, so that many threads can each compress their own. */
#pragma once

#include "core/base/buffer.h"

enum compression {
    COMPRESSION_NONE,
    /** The gzip of BAM and bgzip, which any gzip reads. */
    COMPRESSION_BGZF,
    COMPRESSION_ZSTD,
    COMPRESSION_XZ,
    COMPRESSION_BZIP2,
};

/** By the end of a file's name, in either case: .gz, .bgz, .bam, .zst, .xz or .bz2. */
enum compression compression_of_name(const char *name);

/** One thread's memory for compressing. Zeroed, it is ready. */
struct compressor {
    struct isal_zstream *deflate;
    struct ZSTD_CCtx_s *zstd;
};

/** Append a part. With no bytes, it is one that may end a file: BGZF's end marker, or an empty stream. */
bool compress_part(struct compressor *compressor, enum compression compression, const uint8_t *bytes, size_t size,
                   struct buffer *out, struct error *error);

void compressor_free(struct compressor *compressor);
