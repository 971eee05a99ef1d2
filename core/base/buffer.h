/* Arrays that grow. A zeroed one is empty. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

/** The slow half of array_reserve. `items` is the address of the array's pointer. */
bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size, struct error *error);

/** Make `items`, a malloc'ed array or NULL, hold `needed` items. On failure it stays as it was. */
#define array_reserve(items, capacity, needed, error)                                                                  \
    (((items) && (needed) <= (capacity)) || array_grow(&(items), &(capacity), (needed), sizeof *(items), (error)))

struct buffer {
    uint8_t *data;
    size_t size;
    size_t capacity;
};

/** Make room for `extra` bytes after the present ones. */
static inline bool buffer_reserve(struct buffer *buffer, size_t extra, struct error *error) {
    return array_reserve(buffer->data, buffer->capacity, buffer->size + extra, error);
}

bool buffer_append(struct buffer *buffer, const void *bytes, size_t size, struct error *error);

/** Append formatted text. A NUL follows it, which `size` does not count. */
__attribute__((format(printf, 3, 4))) bool buffer_printf(struct buffer *buffer, struct error *error, const char *format,
                                                         ...);

void buffer_free(struct buffer *buffer);
