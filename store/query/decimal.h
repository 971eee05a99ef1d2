/* Numbers as text, several times faster than printf and without a branch on their size. */
#pragma once

#include <stdint.h>
#include <string.h>

enum {
    /** The most bytes that put_decimal touches. */
    DECIMAL_ROOM = 24
};

/** The eight digits of a value below 10^8, one a byte, the first lowest. Each step halves all lanes at once. */
static inline uint64_t decimal_digits(uint64_t value) {
    uint64_t fours = value / 10000 | (value % 10000) << 32;
    uint64_t high = (fours * 10486 >> 20) & 0x0000007f0000007f;
    uint64_t twos = high | (fours - high * 100) << 16;
    high = (twos * 103 >> 10) & 0x000f000f000f000f;
    return high | (twos - high * 10) << 8;
}

static inline uint8_t *put_digits(uint8_t *at, uint64_t digits, unsigned skipped) {
    uint64_t text = (digits | 0x3030303030303030) >> (8 * skipped);
    memcpy(at, &text, sizeof text);
    return at + 8 - skipped;
}

static inline uint8_t *put_small_decimal(uint8_t *at, uint64_t value) {
    uint64_t digits = decimal_digits(value);
    return put_digits(at, digits, __builtin_ctzll(digits | UINT64_C(1) << 56) / 8);
}

/** Returns the end of the digits. Up to 7 bytes after it are overwritten. */
static inline uint8_t *put_decimal(uint8_t *at, uint64_t value) {
    const uint64_t base = 100000000;
    if (__builtin_expect(value < base, 1)) {
        return put_small_decimal(at, value);
    }
    if (value < base * base) {
        at = put_small_decimal(at, value / base);
    } else {
        at = put_small_decimal(at, value / base / base);
        at = put_digits(at, decimal_digits(value / base % base), 0);
    }
    return put_digits(at, decimal_digits(value % base), 0);
}
