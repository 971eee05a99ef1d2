/* Everything that the parser sees, and every name that it gives, is UTF-8. */
#pragma once

#include "core/base/buffer.h"
#include "store/input/stream/window.h"

#define UTF8_MARK "\xef\xbb\xbf"

enum encoding {
    /** UTF-8, or a code page that agrees with ASCII. */
    ENCODING_8_BIT,
    ENCODING_UTF16_LITTLE,
    ENCODING_UTF16_BIG,
};

/** By the byte-order mark alone. */
enum encoding encoding_marked(const uint8_t *bytes, size_t size);

/** By the mark, or else by where the zero bytes are, for a file that should be mostly ASCII. */
enum encoding encoding_guess(const uint8_t *bytes, size_t size);

/** Append the UTF-8 for the whole characters of some UTF-16. */
bool utf16_append(struct buffer *out, enum encoding encoding, const uint8_t *bytes, size_t size, struct error *error);

/** Make the window give UTF-8 if it has UTF-16. Whether this fails or not, the window must be closed. */
bool window_decode(struct stream_window *window, enum encoding encoding, struct error *error);

/** The size of the valid UTF-8 character that the `size` > 0 bytes start with, or 0. */
size_t utf8_character(const uint8_t *bytes, size_t size);

/** White space within a line. Ctrl-Z ends files from DOS. */
static inline bool is_blank(uint8_t byte) {
    return byte == ' ' || byte == '\t' || byte == '\v' || byte == '\f' || byte == 0x1a;
}

static inline bool is_line_end(uint8_t byte) {
    return byte == '\n' || byte == '\r';
}

/** The size of the blank that the bytes start with, or 0. Byte-order marks, no-break and zero-width spaces count. */
size_t utf8_blank(const uint8_t *bytes, size_t size);

/** If the text is not valid UTF-8, take it for Latin-1 as Windows extends it, and convert it. */
bool utf8_repair(struct buffer *text, struct error *error);
