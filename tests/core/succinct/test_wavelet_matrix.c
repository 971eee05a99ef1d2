#include "core/succinct/wavelet_matrix.h"
#include "tests/random.h"
#include "tests/unit.h"

static void check_query(const struct wavelet_matrix *matrix, const struct packed *items, uint64_t from, uint64_t to,
                        uint64_t value) {
    uint64_t equal = 0;
    uint64_t successor = WAVELET_NONE;
    uint64_t predecessor = WAVELET_NONE;
    for (uint64_t i = from; i < to; i++) {
        uint64_t item = packed_get(items, i);
        equal += item == value;
        if (item >= value && item < successor) {
            successor = item;
        }
        if (item < value && (predecessor == WAVELET_NONE || item > predecessor)) {
            predecessor = item;
        }
    }
    assert_int_equal(wavelet_matrix_rank(matrix, from, to, value), equal);
    struct neighbours nearest = wavelet_matrix_neighbours(matrix, from, to, value);
    assert_int_equal(nearest.successor, successor);
    assert_int_equal(nearest.predecessor, predecessor);
}

static void queries_equal_a_scan(void **state) {
    (void)state;
    for (uint64_t round = 0, seed = 0; round < 120; round++) {
        unsigned width = 1 + round % (round % 2 ? 10 : PACKED_MAX_WIDTH);
        uint64_t count = round ? random_below(&seed, 700) : 0;
        struct error error;
        struct sections sections = {0};
        struct packed items;
        struct wavelet_matrix matrix;
        assert_true(packed_create(&items, &sections, "items", count, width, &error));
        for (uint64_t i = 0; i < count; i++) {
            packed_set(&items, i, random_below(&seed, items.mask + 1));
        }
        assert_true(wavelet_matrix_build(&items, &sections, "matrix", &error));
        assert_true(wavelet_matrix_open(&matrix, &sections, "matrix", width, &error));
        for (unsigned query = 0; query < 200; query++) {
            uint64_t from = random_below(&seed, count + 1);
            uint64_t to = from + (random_below(&seed, count - from + 1) >> query % 7);
            uint64_t value = query % 2 && from < to ? packed_get(&items, from) : random_below(&seed, items.mask + 1);
            check_query(&matrix, &items, from, to, value);
        }
        sections_free(&sections);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(queries_equal_a_scan)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
