#include "tests/core/attractor/sample.h"

#include <stdlib.h>

enum {
    MOST_STRINGS = 300,
    STRING_SIZE = 10,
};

static unsigned string_code(const void *context, uint64_t string, uint64_t depth) {
    uint8_t letter = ((const uint8_t *)context)[string * STRING_SIZE + depth];
    return letter ? letter : BREAK;
}

static int compare_strings(const void *one, const void *other) {
    return strcmp(one, other);
}

static uint64_t common_prefix(const char *one, const char *other) {
    uint64_t length = 0;
    while (one[length] && one[length] == other[length]) {
        length++;
    }
    return length;
}

static void random_string(uint64_t *seed, unsigned letters, char *out) {
    memset(out, 0, STRING_SIZE);
    for (uint64_t i = random_below(seed, STRING_SIZE); i-- > 0;) {
        out[i] = (char)('0' + random_below(seed, letters));
    }
}

/** Each node's leaves are the strings that share its label, and none shares more with the query than the last's. */
static void check_descent(char (*strings)[STRING_SIZE], size_t count, const char *query, const struct path *path) {
    for (size_t i = 0; i < count; i++) {
        assert_true(common_prefix(strings[i], query) <= common_prefix(strings[path_locus(path)->from], query));
        for (const struct step *step = path->steps; step <= path_locus(path); step++) {
            bool below = step->inner == STEP_LEAF ? i == step->from
                                                  : common_prefix(strings[i], strings[step->from]) >= step->depth;
            assert_int_equal(step_holds(step, i), below);
        }
    }
}

static void the_blind_search_ends_at_a_best_string(void **state) {
    (void)state;
    char strings[MOST_STRINGS][STRING_SIZE];
    uint64_t common[MOST_STRINGS] = {0};
    for (uint64_t round = 0, seed = 0; round < 100; round++) {
        unsigned letters = round % 2 ? 1 + round % 3 : 70;
        size_t count = round < 6 ? round / 2 : random_below(&seed, MOST_STRINGS);
        for (size_t i = 0; i < count; i++) {
            random_string(&seed, letters, strings[i]);
        }
        qsort(strings, count, STRING_SIZE, compare_strings);
        for (size_t i = 1; i < count; i++) {
            common[i] = common_prefix(strings[i - 1], strings[i]);
        }
        struct error error;
        struct sections sections = {0};
        struct patricia tree;
        struct plain_tree plain;
        struct sorted_strings sorted = {count, common, string_code, strings, 8};
        assert_true(patricia_build(&sorted, &sections, "tree", &error));
        assert_true(patricia_open(&tree, &sections, "tree", count, &error));
        assert_true(patricia_expand(&tree, &plain, &error));
        assert_int_equal(tree.height, plain.nodes[plain.count - 1].level);
        for (unsigned i = 0; i < 50; i++) {
            char query[STRING_SIZE + 8];
            struct step steps[STRING_SIZE + 1];
            struct path path = {.steps = steps};
            random_string(&seed, letters + 1, query);
            struct packed pattern = {(uint8_t *)query, strlen(query), 255, 8};
            patricia_descend(&tree, &(struct probe){&pattern, 0, pattern.count, false}, &path);
            check_descent(strings, count, query, &path);
            assert_int_equal(plain.nodes[path_locus(&path)->node].to, path_locus(&path)->to);
        }
        free(plain.nodes);
        sections_free(&sections);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_blind_search_ends_at_a_best_string)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
