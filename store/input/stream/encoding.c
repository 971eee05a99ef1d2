/* iconv is not used because it loads a module for UTF-16, which small containers and static binaries lack. */
#include "store/input/stream/encoding.h"

#include "core/base/minmax.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    REPLACEMENT_CHARACTER = 0xfffd,
    MAX_CHARACTER_SIZE = 4,
    UNITS_TO_GUESS_FROM = 64,
};

enum encoding encoding_marked(const uint8_t *bytes, size_t size) {
    if (size >= 2 && bytes[0] == 0xff && bytes[1] == 0xfe) {
        return ENCODING_UTF16_LITTLE;
    }
    return size >= 2 && bytes[0] == 0xfe && bytes[1] == 0xff ? ENCODING_UTF16_BIG : ENCODING_8_BIT;
}

enum encoding encoding_guess(const uint8_t *bytes, size_t size) {
    enum encoding marked = encoding_marked(bytes, size);
    size_t units = min_u64(size / 2, UNITS_TO_GUESS_FROM);
    size_t little = 0;
    size_t big = 0;
    for (size_t i = 0; i < units; i++) {
        little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
        big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
    }
    if (marked != ENCODING_8_BIT || 4 * max_u64(little, big) <= 3 * units) {
        return marked;
    }
    return little > big ? ENCODING_UTF16_LITTLE : ENCODING_UTF16_BIG;
}

static size_t utf8_put(uint8_t *out, uint32_t character) {
    if (character < 0x80) {
        *out = character;
        return 1;
    }
    size_t size = 2 + (character >= 0x800) + (character >= 0x10000);
    for (size_t i = size - 1; i > 0; i--) {
        out[i] = 0x80 | (character & 0x3f);
        character >>= 6;
    }
    out[0] = 0xff00 >> size | character;
    return size;
}

static uint32_t utf16_unit(enum encoding encoding, const uint8_t *at) {
    return encoding == ENCODING_UTF16_BIG ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
}

/* Convert whole characters from *from on while they fit, and return the size written. */
static size_t utf16_convert(enum encoding encoding, const uint8_t **from, const uint8_t *end, uint8_t *out,
                            size_t room) {
    const uint8_t *at = *from;
    size_t size = 0;
    for (; end - at >= 2 && room - size >= MAX_CHARACTER_SIZE; at += 2) {
        uint32_t character = utf16_unit(encoding, at);
        if ((character & 0xf800) == 0xd800) {
            bool leads = character < 0xdc00;
            if (leads && end - at < 4) {
                break;
            }
            if (leads && (utf16_unit(encoding, at + 2) & 0xfc00) == 0xdc00) {
                at += 2;
                character = 0x10000 + ((character & 0x3ff) << 10 | (utf16_unit(encoding, at) & 0x3ff));
            } else {
                character = REPLACEMENT_CHARACTER;
            }
        }
        size += utf8_put(out + size, character);
    }
    *from = at;
    return size;
}

bool utf16_append(struct buffer *out, enum encoding encoding, const uint8_t *bytes, size_t size, struct error *error) {
    size_t room = size / 2 * 3 + MAX_CHARACTER_SIZE;
    if (!buffer_reserve(out, room, error)) {
        return false;
    }
    out->size += utf16_convert(encoding, &bytes, bytes + size, out->data + out->size, room);
    return true;
}

struct utf16_decoder {
    struct stream stream;
    struct stream_window below;
    enum encoding encoding;
};

static ssize_t decoder_read(struct stream *stream, uint8_t *out, size_t size, struct error *error) {
    struct utf16_decoder *decoder = (struct utf16_decoder *)stream;
    struct stream_window *below = &decoder->below;
    if (!window_need(below, MAX_CHARACTER_SIZE, error)) {
        return -1;
    }
    size = utf16_convert(decoder->encoding, &below->at, below->end, out, size);
    if (size == 0 && window_size(below) > 0) {
        error_format(error, EBADMSG, "the UTF-16 text ends within a character: it is truncated, or partly not UTF-16");
        return -1;
    }
    return size;
}

static void decoder_close(struct stream *stream) {
    struct utf16_decoder *decoder = (struct utf16_decoder *)stream;
    window_close(&decoder->below);
    free(decoder);
}

bool window_decode(struct stream_window *window, enum encoding encoding, struct error *error) {
    if (encoding == ENCODING_8_BIT) {
        return true;
    }
    struct utf16_decoder *decoder = malloc(sizeof *decoder);
    if (!decoder) {
        return error_memory(error);
    }
    *decoder = (struct utf16_decoder){.stream = {.read = decoder_read, .close = decoder_close}, .encoding = encoding};
    window_stack(window, &decoder->stream, &decoder->below);
    return true;
}

size_t utf8_character(const uint8_t *bytes, size_t size) {
    if (bytes[0] < 0x80) {
        return 1;
    }
    size_t length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || size < length) {
        return 0;
    }
    uint32_t character = bytes[0] & 0x7f >> length;
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
        character = character << 6 | (bytes[i] & 0x3f);
    }
    static const uint32_t least[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    bool surrogate = character >> 11 == 0xd800 >> 11;
    return character >= least[length] && character <= 0x10ffff && !surrogate ? length : 0;
}

size_t utf8_blank(const uint8_t *bytes, size_t size) {
    if (size == 0 || bytes[0] < 0x80) {
        return size > 0 && is_blank(bytes[0]);
    }
    /* The last is the no-break space of Latin-1. */
    static const char *const blanks[] = {UTF8_MARK, "\xc2\xa0", "\xe2\x80\x8b", "\xe2\x80\xaf", "\xa0"};
    for (size_t i = 0; i < sizeof blanks / sizeof *blanks; i++) {
        size_t length = strlen(blanks[i]);
        if (size >= length && memcmp(bytes, blanks[i], length) == 0) {
            return length;
        }
    }
    return 0;
}

static bool utf8_valid(const uint8_t *bytes, size_t size) {
    for (size_t at = 0, length; at < size; at += length) {
        length = utf8_character(bytes + at, size - at);
        if (length == 0) {
            return false;
        }
    }
    return true;
}

/* Windows-1252 differs from Latin-1 only where that has control codes. */
static uint32_t windows_1252(uint8_t byte) {
    static const uint16_t from_0x80[32] = {
        0x20ac, 0x81,   0x201a, 0x192,  0x201e, 0x2026, 0x2020, 0x2021, 0x2c6,  0x2030, 0x160,
        0x2039, 0x152,  0x8d,   0x17d,  0x8f,   0x90,   0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
        0x2013, 0x2014, 0x2dc,  0x2122, 0x161,  0x203a, 0x153,  0x9d,   0x17e,  0x178,
    };
    return byte >= 0x80 && byte < 0xa0 ? from_0x80[byte - 0x80] : byte;
}

bool utf8_repair(struct buffer *text, struct error *error) {
    if (utf8_valid(text->data, text->size)) {
        return true;
    }
    struct buffer repaired = {0};
    if (!buffer_reserve(&repaired, 3 * text->size, error)) {
        return false;
    }
    for (size_t i = 0; i < text->size; i++) {
        repaired.size += utf8_put(repaired.data + repaired.size, windows_1252(text->data[i]));
    }
    buffer_free(text);
    *text = repaired;
    return true;
}
