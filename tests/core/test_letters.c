#include "core/base/letters.h"
#include "core/succinct/packed.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

enum {
    LENGTH = 512
};

static void span_stops_at_each_letter_that_cannot_match(void **state) {
    (void)state;
    uint64_t seed = 1;
    uint8_t letters[LENGTH];
    for (int level = 0; level <= (int)cpu_level(); level++) {
        for (unsigned i = 0; i < 256 * ALPHABET_COUNT; i++) {
            enum alphabet alphabet = i / 256;
            size_t at = random_below(&seed, LENGTH);
            text_generate(&seed, TEXT_RANDOM, alphabet, letters, LENGTH);
            letters[at] = i % 256;
            assert_int_equal(letters_span(level, alphabet, letters, LENGTH),
                             alphabet_code(alphabet, letters[at]) == BREAK ? at : LENGTH);
        }
    }
}

static void a_gap_ends_at_the_first_letter_that_can_match(void **state) {
    (void)state;
    uint64_t seed = 4;
    uint8_t letters[LENGTH];
    for (unsigned round = 0; round < 3000; round++) {
        enum alphabet alphabet = round % ALPHABET_COUNT;
        for (size_t at = 0; at < LENGTH;) {
            uint8_t letter = "NXx-*A"[random_below(&seed, 6)];
            for (size_t left = 1 + random_below(&seed, round % 100 + 1); left > 0 && at < LENGTH; left--) {
                letters[at++] = letter;
            }
        }
        size_t from = random_below(&seed, LENGTH + 1);
        size_t end = from;
        while (end < LENGTH && alphabet_code(alphabet, letters[end]) == BREAK) {
            end++;
        }
        assert_int_equal(alphabet_gap(alphabet, letters + from, LENGTH - from), end - from);
    }
}

static void packing_keeps_each_code_beside_any_other_byte(void **state) {
    (void)state;
    uint64_t seed = 2;
    uint8_t letters[LENGTH];
    uint8_t packed[LENGTH + 8] = {0};
    for (unsigned round = 0; round < 900; round++) {
        enum alphabet alphabet = round % ALPHABET_COUNT;
        unsigned bits = alphabet_bits(alphabet);
        size_t count = random_below(&seed, LENGTH + 1);
        for (size_t i = 0; i < count; i++) {
            letters[i] = i % 3 ? (uint8_t) "ACGTUacgtu"[random_below(&seed, 10)] : random_below(&seed, 256);
        }
        letters_pack(random_below(&seed, cpu_level() + 1), alphabet, letters, count, packed);
        for (size_t i = 0; i < count; i++) {
            unsigned code = alphabet_code(alphabet, letters[i]);
            assert_true(code == BREAK || code == (bits_from(packed, i * bits) & ((1U << bits) - 1)));
        }
    }
}

static void mirror_is_the_reverse_complement(void **state) {
    (void)state;
    uint64_t seed = 3;
    uint8_t letters[LENGTH];
    uint8_t packed[LENGTH / 4 + 8];
    uint8_t mirrored[LENGTH / 4 + 8] = {0};
    for (int level = 0; level <= (int)cpu_level(); level++) {
        text_generate(&seed, TEXT_RANDOM, ALPHABET_DNA, letters, LENGTH);
        letters_pack(level, ALPHABET_DNA, letters, LENGTH, packed);
        letters_mirror(level, packed, LENGTH / 4, mirrored);
        for (size_t i = 0; i < LENGTH; i++) {
            assert_int_equal(bits_from(mirrored, 2 * i) & 3, 3 - alphabet_code(ALPHABET_DNA, letters[LENGTH - 1 - i]));
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(span_stops_at_each_letter_that_cannot_match),
        cmocka_unit_test(a_gap_ends_at_the_first_letter_that_can_match),
        cmocka_unit_test(packing_keeps_each_code_beside_any_other_byte),
        cmocka_unit_test(mirror_is_the_reverse_complement),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
