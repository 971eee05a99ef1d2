#include "tests/automaton.h"
#include "tests/random.h"
#include "tests/texts.h"
#include "tests/unit.h"

static void the_automaton_equals_the_table(void **state) {
    (void)state;
    enum {
        LONGEST = 3000
    };
    static uint8_t text[LONGEST], letters[LONGEST];
    static uint32_t expected[LONGEST], found[LONGEST];
    for (uint64_t round = 0; round < 600; round++) {
        uint64_t seed = round;
        enum alphabet alphabet = round % ALPHABET_COUNT;
        size_t length = 1 + random_below(&seed, LONGEST >> random_below(&seed, 9));
        size_t cut = random_below(&seed, length);
        struct string pattern = {letters, 1 + random_below(&seed, LONGEST >> random_below(&seed, 9))};
        text_generate(&seed, round % TEXT_KINDS, alphabet, text, length);
        text[random_below(&seed, length)] = alphabet == ALPHABET_DNA ? 'N' : 'X';
        pattern_generate(&seed, alphabet, (struct string){text, length}, letters, pattern.length);
        struct string records[] = {{text, cut}, {text + cut, length - cut}};
        struct oracle oracle = oracle_new(alphabet, alphabet == ALPHABET_DNA && round % 2, records, 2);
        oracle_ms_by_table(&oracle, pattern, expected);
        automaton_ms(&oracle, pattern, found);
        assert_memory_equal(found, expected, pattern.length * sizeof *found);
        oracle_free(&oracle);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_automaton_equals_the_table)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
