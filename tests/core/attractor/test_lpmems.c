/* Each solution's list against the definition, which here is read from the text and not from the trees. */
#include "tests/core/attractor/sample.h"

enum {
    PATTERN_LENGTH = 120
};

/**
 * For each length on the left of the split, 1 more than the length on the right of the LPMEM that has it, or 0. Each
 * boundary gives a match that cannot be extended, within its phrase on the left. An LPMEM is one that no other
 * contains.
 */
static void naive_lpmems(const struct sample *sample, uint64_t at, uint64_t *rights) {
    for (uint64_t column = 0; column < sample->attractor.count; column++) {
        uint64_t row = packed_get(&sample->solution.index.grid.rows, column);
        uint64_t left = naive_leaf_match(sample, sample_probe(sample, at, true), column);
        uint64_t right = 1 + naive_leaf_match(sample, sample_probe(sample, at, false), row);
        rights[left] = right > rights[left] ? right : rights[left];
    }
    for (uint64_t left = at, longest = 0; left > 0; left--) {
        if (rights[left] > longest) {
            longest = rights[left];
        } else {
            rights[left] = 0;
        }
    }
    rights[0] = 0;
}

static void list(const struct solution *solution, enum engine_id engine, struct split *split) {
    if (engine == ENGINE_GRID) {
        grid_list_lpmems(&solution->index.grid, split);
    } else if (engine == ENGINE_SKYLINE) {
        skyline_list_lpmems(&solution->skyline, split);
    } else {
        ball_list_lpmems(&solution->ball, &solution->index.grid, split);
    }
}

/** Check every split of seeded patterns, and return the work that they took. */
static struct split_counters check_solution(enum engine_id engine) {
    struct split_counters total = {0};
    for (unsigned round = 0; round < 2 * SAMPLE_ROUNDS; round++) {
        struct sample sample;
        sample_open_seeded(&sample, round, round < SAMPLE_ROUNDS ? 60 : 4000);
        sample_pattern(&sample, PATTERN_LENGTH);
        sample.scanner->split.counters = total;
        for (uint64_t at = 1; at <= PATTERN_LENGTH; at++) {
            uint64_t expected[PATTERN_LENGTH + 1] = {0};
            uint64_t found[PATTERN_LENGTH + 1] = {0};
            struct split *split = sample_split(&sample, at);
            list(&sample.solution, engine, split);
            for (const struct lpmem *lpmem = split->lpmems; lpmem < split->lpmems + split->count; lpmem++) {
                uint64_t *right = &found[split->left.steps[lpmem->left].depth];
                assert_int_equal(*right, 0);
                *right = 1 + split->right.steps[lpmem->right].depth;
            }
            naive_lpmems(&sample, at, expected);
            assert_memory_equal(found, expected, sizeof found);
        }
        total = sample.scanner->split.counters;
        sample_close(&sample);
    }
    return total;
}

static void grid_lists_them_by_range_queries(void **state) {
    (void)state;
    struct split_counters work = check_solution(ENGINE_GRID);
    assert_true(work.range_queries > 0);
    assert_int_equal(work.skyline_pointers + work.skipping_pointers, 0);
}

static void skyline_lists_them_by_skyline_pointers_alone(void **state) {
    (void)state;
    struct split_counters work = check_solution(ENGINE_SKYLINE);
    assert_true(work.skyline_pointers > 0);
    assert_int_equal(work.range_queries + work.skipping_pointers, 0);
}

static void ball_lists_them_by_skipping_pointers_alone(void **state) {
    (void)state;
    struct split_counters work = check_solution(ENGINE_BALL);
    assert_true(work.skipping_pointers > 0);
    assert_int_equal(work.range_queries + work.skyline_pointers, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(grid_lists_them_by_range_queries),
        cmocka_unit_test(skyline_lists_them_by_skyline_pointers_alone),
        cmocka_unit_test(ball_lists_them_by_skipping_pointers_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
