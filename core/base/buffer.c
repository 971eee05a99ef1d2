#include "core/base/buffer.h"

#include "core/base/minmax.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool array_grow(void *items, size_t *capacity, size_t needed, size_t item_size, struct error *error) {
    size_t wanted = max_u64(max_u64(needed, 16), *capacity + *capacity / 2);
    void *array;
    memcpy(&array, items, sizeof array);
    array = reallocarray(array, wanted, item_size);
    if (!array) {
        return error_memory(error);
    }
    memcpy(items, &array, sizeof array);
    *capacity = wanted;
    return true;
}

bool buffer_append(struct buffer *buffer, const void *bytes, size_t size, struct error *error) {
    if (size == 0) {
        return true;
    }
    if (!buffer_reserve(buffer, size, error)) {
        return false;
    }
    memcpy(buffer->data + buffer->size, bytes, size);
    buffer->size += size;
    return true;
}

bool buffer_printf(struct buffer *buffer, struct error *error, const char *format, ...) {
    for (size_t room = 128; buffer_reserve(buffer, room, error);) {
        va_list arguments;
        va_start(arguments, format);
        int size = vsnprintf((char *)buffer->data + buffer->size, room, format, arguments);
        va_end(arguments);
        if (size < 0) {
            return error_system(error, "cannot format text");
        }
        if ((size_t)size < room) {
            buffer->size += size;
            return true;
        }
        room = (size_t)size + 1;
    }
    return false;
}

void buffer_free(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}
