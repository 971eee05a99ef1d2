/* A walk over some lines of a file, and the kinds of their bytes. */
#pragma once

#include "core/base/alphabet.h"
#include "store/input/stream/encoding.h"

#include <string.h>

/** Some bytes that another owns. */
struct byte_span {
    const uint8_t *at;
    const uint8_t *end;
};

static inline size_t span_size(struct byte_span span) {
    return span.end - span.at;
}

static inline bool span_starts(struct byte_span span, const char *prefix) {
    size_t size = strlen(prefix);
    return span_size(span) >= size && memcmp(span.at, prefix, size) == 0;
}

/** Take the next line that is not blank from the front of `rest`, less its leading blanks. Add to *passed its ends. */
static inline bool span_next_line(struct byte_span *rest, struct byte_span *line, uint64_t *passed) {
    const uint8_t *at = rest->at;
    while (at < rest->end) {
        size_t size = is_line_end(*at) ? 1 : utf8_blank(at, rest->end - at);
        if (size == 0) {
            break;
        }
        *passed += *at == '\r' || (*at == '\n' && (at == rest->at || at[-1] != '\r'));
        at += size;
    }
    line->at = at;
    while (at < rest->end && !is_line_end(*at)) {
        at++;
    }
    line->end = rest->at = at;
    return line->end > line->at;
}

static inline bool span_is_header(struct byte_span line) {
    return span_starts(line, ">") || span_starts(line, "@");
}

static inline bool span_is_comment(struct byte_span line) {
    return span_starts(line, ";") || span_starts(line, "#");
}

static inline bool is_letter(uint8_t byte) {
    return (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z';
}

static inline bool is_plain_base(uint8_t byte) {
    return alphabet_code(ALPHABET_DNA, byte) != BREAK || (byte | 0x20) == 'n';
}

static inline bool is_digit(uint8_t byte) {
    return byte >= '0' && byte <= '9';
}
