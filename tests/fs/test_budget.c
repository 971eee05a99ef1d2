#include "fs/base/budget.h"
#include "tests/random.h"
#include "tests/unit.h"

enum {
    ONE_LINE = 100,
    SMALL = 1 << 20,
    LARGE = 20 << 20,
    HUGE = 500 << 20,
};

static void add(struct budget *budget, struct budget_entry *entry, uint64_t size, double now) {
    budget_add(budget, entry, size, true);
    budget_update(budget, now);
}

static void those_that_run_share_the_threads(void **state) {
    (void)state;
    struct budget budget = {.threads = 9};
    struct budget_entry first, second, line, count;
    add(&budget, &first, HUGE, 0);
    assert_int_equal(first.threads, 9);
    add(&budget, &second, LARGE, 0);
    add(&budget, &line, ONE_LINE, 0);
    assert_true(first.threads == 5 && second.threads == 4 && line.threads == 1);
    budget_add(&budget, &count, LARGE, false);
    budget_remove(&budget, &first);
    budget_update(&budget, 0);
    assert_true(second.threads == 8 && count.threads == 1);
}

static void a_long_search_is_evicted_only_for_one_that_waits(void **state) {
    (void)state;
    struct budget budget = {.threads = 1};
    struct budget_entry large[2], small[2], late, smaller;
    for (int i = 0; i < 2; i++) {
        add(&budget, &large[i], LARGE, 0);
        add(&budget, &small[i], SMALL, 0);
    }
    budget_update(&budget, 100);
    assert_true(small[0].state == BUDGET_RUNNING && small[1].state == BUDGET_RUNNING);
    add(&budget, &late, SMALL, 100);
    assert_true(small[0].state == BUDGET_EVICTED && small[1].state == BUDGET_RUNNING && late.state == BUDGET_QUEUED);
    budget_requeue(&small[0]);
    add(&budget, &smaller, SMALL - 1, 100);
    assert_true(small[0].state == BUDGET_QUEUED && smaller.state == BUDGET_RUNNING && late.state == BUDGET_QUEUED);
    budget_remove(&budget, &large[0]);
    budget_update(&budget, 100);
    assert_int_equal(small[0].state, BUDGET_RUNNING);
}

/* Each search needs some seconds that its size does not tell, and an eviction loses those that it has had. */
static void a_crowd_stays_in_bounds_and_all_of_it_ends(void **state) {
    (void)state;
    enum {
        COUNT = 120,
        THREADS = 4,
        PLACES = THREADS + 4 * 2,
    };
    const uint64_t sizes[] = {ONE_LINE, SMALL, LARGE, HUGE, UINT64_MAX};
    const double step = 0.05;
    uint64_t seed = 1;
    struct budget budget = {.threads = THREADS};
    struct budget_entry entries[COUNT];
    double needed[COUNT], had[COUNT] = {0};
    double lost = 0;
    for (int i = 0; i < COUNT; i++) {
        needed[i] = step * (double)random_below(&seed, 60);
        budget_add(&budget, &entries[i], sizes[random_below(&seed, 5)], true);
    }
    for (int tick = 0; budget.entries; tick++) {
        assert_true(tick < COUNT * 60);
        budget_update(&budget, tick * step);
        unsigned running = 0, helpers = 0;
        for (struct budget_entry *entry = budget.entries; entry; entry = entry->next) {
            size_t i = entry - entries;
            running += entry->state != BUDGET_QUEUED;
            helpers += entry->threads - 1;
            if (entry->state == BUDGET_EVICTED) {
                lost += had[i];
                had[i] = 0;
                budget_requeue(entry);
            } else if (entry->state == BUDGET_RUNNING && (had[i] += step) >= needed[i]) {
                budget_remove(&budget, entry);
            }
        }
        assert_true(running > 0 && running <= PLACES && helpers < THREADS);
    }
    assert_true(lost > 0 && lost < COUNT * 0.5);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(those_that_run_share_the_threads),
        cmocka_unit_test(a_long_search_is_evicted_only_for_one_that_waits),
        cmocka_unit_test(a_crowd_stays_in_bounds_and_all_of_it_ends),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
