/* The two kinds of field in the store's own sections: numbers as unsigned LEB128, and strings that end in a NUL. */
#pragma once

#include "core/base/buffer.h"

#include <string.h>

static inline bool field_put_number(struct buffer *out, uint64_t number, struct error *error) {
    if (!buffer_reserve(out, 10, error)) {
        return false;
    }
    for (; number >= 0x80; number >>= 7) {
        out->data[out->size++] = number | 0x80;
    }
    out->data[out->size++] = number;
    return true;
}

static inline bool field_put_string(struct buffer *out, const char *string, struct error *error) {
    return buffer_append(out, string, strlen(string) + 1, error);
}

/** What is left to read. */
struct fields {
    const uint8_t *at;
    const uint8_t *end;
};

/** The buffer's data is not NULL. */
static inline struct fields fields_of(const struct buffer *buffer) {
    return (struct fields){buffer->data, buffer->data + buffer->size};
}

/** False if the number is cut short or above `most`. */
static inline bool field_number(struct fields *fields, uint64_t most, uint64_t *number) {
    *number = 0;
    for (unsigned shift = 0; shift < 64 && fields->at < fields->end; shift += 7) {
        uint64_t byte = *fields->at++;
        *number |= (byte & 0x7f) << shift;
        if (byte < 0x80) {
            return byte << shift >> shift == byte && *number <= most;
        }
    }
    return false;
}

/** A string that lies in the buffer, or NULL if it is cut short. */
static inline const char *field_string(struct fields *fields, size_t *size) {
    const uint8_t *string = fields->at;
    const uint8_t *nul = memchr(string, 0, fields->end - string);
    if (!nul) {
        return NULL;
    }
    *size = nul - string;
    fields->at = nul + 1;
    return (const char *)string;
}
