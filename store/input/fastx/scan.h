/*
 * Finding the next byte that needs thought, 32 bytes a step. In ASCII every line end, blank, digit and record mark
 * comes before 'A', so one signed comparison tells letters from all of those and from non-ASCII bytes too. SSE2 is part
 * of x86-64, so there is nothing to choose at run time, and it already scans faster than read(2) delivers.
 */
#pragma once

#include "store/input/detect/stray_text.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum {
    /** A scan may read, and a copy may write, so many bytes past its limit. */
    SCAN_BLOCK = 32,
    /* The least byte of each kind of run. A run's bytes are from that to 127. */
    SCAN_LETTERS = 'A',
    SCAN_VISIBLE = '!',
    SCAN_PRINTABLE = ' ',
};

static inline size_t scan_block_portable(const uint8_t *in, uint8_t least) {
    const uint64_t ones = UINT64_MAX / 255;
    for (size_t at = 0; at < SCAN_BLOCK; at += 8) {
        uint64_t word;
        memcpy(&word, in + at, 8);
        /* A carry comes only from a byte that stops the run, and spoils only those after it. */
        uint64_t stops = (word | ~(word + ones * (128 - least))) & ones * 128;
        if (stops) {
            return at + __builtin_ctzll(stops) / 8;
        }
    }
    return SCAN_BLOCK;
}

/** The length of the run at the start of a block. */
static inline size_t scan_block(const uint8_t *in, uint8_t least) {
#ifdef __SSE2__
    __m128i below = _mm_set1_epi8((char)(least - 1));
    uint32_t low = _mm_movemask_epi8(_mm_cmpgt_epi8(_mm_loadu_si128((const __m128i *)in), below));
    uint32_t high = _mm_movemask_epi8(_mm_cmpgt_epi8(_mm_loadu_si128((const __m128i *)in + 1), below));
    uint32_t stops = ~(high << 16 | low);
    return stops ? (size_t)__builtin_ctz(stops) : SCAN_BLOCK;
#else
    return scan_block_portable(in, least);
#endif
}

/** The length of the run at `in`, which some byte must stop, as a window's padding does. */
static inline size_t scan_run(const uint8_t *in, uint8_t least) {
    for (size_t at = 0;; at += SCAN_BLOCK) {
        size_t run = scan_block(in + at, least);
        if (run < SCAN_BLOCK) {
            return at + run;
        }
    }
}

/** The same, but at most `limit`, and copy the run to `out`. */
static inline size_t scan_copy(const uint8_t *in, uint8_t least, size_t limit, uint8_t *restrict out) {
    for (size_t at = 0; at < limit; at += SCAN_BLOCK) {
        size_t run = scan_block(in + at, least);
        memcpy(out + at, in + at, SCAN_BLOCK);
        if (run < SCAN_BLOCK) {
            return at + run < limit ? at + run : limit;
        }
    }
    return limit;
}

/** The size of the LF or CRLF at `in`, or 0. */
static inline size_t scan_line_end(const uint8_t *in) {
    if (in[0] == '\n') {
        return 1;
    }
    return in[0] == '\r' && in[1] == '\n' ? 2 : 0;
}

/**
 * Copy up to `limit` letters from *from on, across line ends that a letter follows and that line_end_is_sequence
 * passes, which are added to *lines. Advance *from, and return the count.
 */
static inline size_t scan_copy_lines(const uint8_t **from, size_t limit, uint8_t *restrict out, uint64_t *lines,
                                     bool dna) {
    const uint8_t *in = *from;
    uint64_t line = *lines;
    size_t count = 0;
    for (;; line++) {
        size_t run = scan_copy(in, SCAN_LETTERS, limit - count, out + count);
        in += run;
        count += run;
        size_t line_end = scan_line_end(in);
        if (count == limit || line_end == 0 || (int8_t)in[line_end] < SCAN_LETTERS || !line_end_is_sequence(in, dna)) {
            break;
        }
        in += line_end;
        /* Expecting lines of the same width lets the processor begin on one before it has found the end of the last. */
        while (run > 0 && run < limit - count && scan_copy(in, SCAN_LETTERS, run, out + count) == run &&
               scan_line_end(in + run) == line_end && (int8_t)in[run + line_end] >= SCAN_LETTERS &&
               line_end_is_sequence(in + run, dna)) {
            in += run + line_end;
            count += run;
            line++;
        }
    }
    *from = in;
    *lines = line;
    return count;
}
