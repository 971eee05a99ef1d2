/*
 * The sequence reader. The first byte picks the role, and the rest is the file. Read in batches from memory, and a
 * record at a time from a trickle of bytes, it must give the same records or the same error. So must a query
 * whose reader is shared.
 */
#include "tests/fuzz/fuzz.h"
#include "tests/store/input/transcript.h"

#include "store/input/stream/codec.h"
#include "store/input/stream/window.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_DECOMPRESSED = 1 << 20
};

enum role {
    ROLE_DNA_QUERY,
    ROLE_BYTES_QUERY,
    ROLE_RAW_QUERY,
    ROLE_FIRST_TEXT,
    ROLE_LATER_TEXT,
    ROLE_PROTEIN_TEXT,
    ROLE_COUNT,
};

struct read_outcome {
    bool ok;
    struct buffer records;
    struct alphabet_choice choice;
    struct error error;
};

static void read_as(enum role role, struct read_plan plan, const uint8_t *data, size_t size,
                    struct read_outcome *outcome) {
    static const struct alphabet_choice choices[ROLE_COUNT] = {
        [ROLE_LATER_TEXT] = {CHOICE_GUESSED, ALPHABET_DNA},
        [ROLE_PROTEIN_TEXT] = {CHOICE_GIVEN, ALPHABET_PROTEIN},
    };
    *outcome = (struct read_outcome){.choice = choices[role]};
    plan.choice = role >= ROLE_FIRST_TEXT ? &outcome->choice : NULL;
    plan.format = (struct query_format){
        .alphabet = role == ROLE_BYTES_QUERY ? ALPHABET_BYTES : ALPHABET_DNA,
        .raw = role == ROLE_RAW_QUERY,
        .max_size = MAX_DECOMPRESSED,
    };
    outcome->ok = transcribe(data, size, &plan, &outcome->records, &outcome->error);
}

/* The fast path starts past the first fill, so the file follows a long tidy start. It finds nothing in a trickle. */
static void compare_with_shared(bool headers, size_t scale, const uint8_t *data, size_t size) {
    enum {
        START = 16 << 10
    };
    uint8_t *file = malloc(START + size);
    memset(file, 'A', START);
    file[0] = headers ? '>' : 'A';
    file[2] = '\n';
    memcpy(file + START, data, size);
    struct read_plan plan = {.batch = 1 + scale * scale, .details = true};
    struct read_outcome alone;
    struct read_outcome shared;
    plan.trickle = WINDOW_HISTORY;
    read_as(ROLE_DNA_QUERY, plan, file, START + size, &alone);
    plan.trickle = 0;
    plan.shared = 1 + scale * 7;
    read_as(ROLE_DNA_QUERY, plan, file, START + size, &shared);
    REQUIRE(alone.ok == shared.ok && strcmp(alone.error.message, shared.error.message) == 0);
    REQUIRE(alone.records.size == shared.records.size);
    REQUIRE(alone.records.size == 0 || memcmp(alone.records.data, shared.records.data, alone.records.size) == 0);
    buffer_free(&alone.records);
    buffer_free(&shared.records);
    free(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0) {
        return 0;
    }
    bool compressed = codec_find(data + 1, size - 1);
    /* A text has no limit on its size, so a compressed one could run for hours and be no fault. */
    enum role role = data[0] % (compressed ? ROLE_FIRST_TEXT : ROLE_COUNT);
    size_t scale = data[0] / ROLE_COUNT;
    if (role == ROLE_DNA_QUERY && !compressed) {
        compare_with_shared(scale % 4 != 0, scale, data + 1, size - 1);
    }
    struct read_outcome batched;
    struct read_outcome slow;
    read_as(role, (struct read_plan){.batch = 1 + scale * scale}, data + 1, size - 1, &batched);
    read_as(role, (struct read_plan){.trickle = 1 + scale % 7, .chunk = 1 + scale}, data + 1, size - 1, &slow);

    REQUIRE(batched.ok == slow.ok);
    if (batched.ok) {
        REQUIRE(batched.records.size == slow.records.size);
        REQUIRE(memcmp(batched.records.data, slow.records.data, batched.records.size) == 0);
        REQUIRE(batched.choice.state == slow.choice.state && batched.choice.alphabet == slow.choice.alphabet);
    } else if (!compressed) {
        /* Where a file has two faults, which is met first may depend on how far the layers have read ahead. */
        bool decoding = strstr(batched.error.message, "UTF-16") || strstr(slow.error.message, "UTF-16");
        REQUIRE(batched.error.code == EBADMSG);
        REQUIRE(decoding || strcmp(batched.error.message, slow.error.message) == 0);
    }
    buffer_free(&batched.records);
    buffer_free(&slow.records);
    return 0;
}
