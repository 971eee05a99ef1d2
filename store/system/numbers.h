/* Numbers as users write and read them. A failure is EINVAL, and its message quotes the text. */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

enum {
    /** The most threads that a user may ask for. */
    MAX_THREADS = 4096,
    /** Room for any result of format_size. */
    SIZE_TEXT_SIZE = 16,
};

/** A whole number from `least` to `most`, in decimal digits alone. */
bool parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count, struct error *error);

/** A SIZE, such as 4096, 512M, 1.5g, 64GB or 2TiB. K, M, G, T and P are powers of 1024. The result is below 2^63. */
bool parse_size(const char *text, uint64_t *bytes, struct error *error);

/** Write a size for people, such as 512, 1.5K or 38M, rounded up, so that parse_size gives no less. Returns `out`. */
const char *format_size(uint64_t bytes, char out[SIZE_TEXT_SIZE]);
