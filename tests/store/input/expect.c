#include "tests/store/input/expect.h"

#include <errno.h>
#include <string.h>

static const struct read_plan ways[] = {
    {.trickle = 0}, {.trickle = 1, .chunk = 1},     {.batch = 1 << 18}, {.trickle = 37, .batch = 100, .chunk = 33},
    {.batch = 1},   {.batch = 5000, .shared = 999},
};

static void expect(struct read_plan plan, const void *bytes, size_t size, bool ok, const char *expected) {
    struct alphabet_choice before = plan.choice ? *plan.choice : (struct alphabet_choice){0};
    struct buffer out = {0};
    for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
        if ((plan.details && ways[i].batch) || (ways[i].trickle == 1 && size > 1 << 19)) {
            continue;
        }
        if (plan.choice) {
            *plan.choice = before;
        }
        plan.trickle = ways[i].trickle;
        plan.chunk = ways[i].chunk;
        plan.batch = ways[i].batch;
        plan.shared = ways[i].shared;
        struct error error = {0};
        if (transcribe(bytes, size, &plan, &out, &error) != ok) {
            fail_msg("expected \"%.100s\", got \"%.200s\"", expected, ok ? error.message : (const char *)out.data);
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

void expect_records(struct read_plan plan, const void *bytes, size_t size, const char *expected) {
    expect(plan, bytes, size, true, expected);
}

void expect_refusal(struct read_plan plan, const void *bytes, size_t size, const char *expected) {
    expect(plan, bytes, size, false, expected);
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
