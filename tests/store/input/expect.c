#include "tests/store/input/expect.h"

#include <errno.h>
#include <string.h>

static const struct reading ways[] = {
    {.trickle = 0}, {.trickle = 1, .chunk = 1}, {.batch = 1 << 18}, {.trickle = 37, .batch = 100, .chunk = 33},
    {.batch = 1},
};

static void expect(struct reading reading, const void *bytes, size_t size, bool ok, const char *expected) {
    struct alphabet_choice before = reading.choice ? *reading.choice : (struct alphabet_choice){0};
    struct buffer out = {0};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        if ((reading.details && ways[i].batch) || (ways[i].trickle == 1 && size > 1 << 20)) {
            continue;
        }
        if (reading.choice) {
            *reading.choice = before;
        }
        reading.trickle = ways[i].trickle;
        reading.chunk = ways[i].chunk;
        reading.batch = ways[i].batch;
        struct error error = {0};
        if (transcribe(bytes, size, &reading, &out, &error) != ok) {
            fail_msg("expected \"%.200s\", got \"%.200s\"", expected, ok ? error.message : (const char *)out.data);
        }
        if (ok) {
            assert_int_equal(out.size, strlen(out.size ? (const char *)out.data : ""));
            assert_string_equal((const char *)out.data, expected);
        } else if (error.code != EBADMSG || !strstr(error.message, expected)) {
            fail_msg("expected \"%s\" in \"%s\"", expected, error.message);
        }
    }
    buffer_free(&out);
}

void expect_records(struct reading reading, const void *bytes, size_t size, const char *expected) {
    expect(reading, bytes, size, true, expected);
}

void expect_refusal(struct reading reading, const void *bytes, size_t size, const char *expected) {
    expect(reading, bytes, size, false, expected);
}

void append_copies(struct buffer *buffer, const char *text, size_t count) {
    struct error error;
    size_t size = strlen(text);
    assert_true(buffer_reserve(buffer, size * count + 1, &error));
    for (size_t i = 0; i < count; i++, buffer->size += size) {
        memcpy(buffer->data + buffer->size, text, size);
    }
    buffer->data[buffer->size] = '\0';
}
