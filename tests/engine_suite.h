/* The property tests that every engine must pass, and the fixture that they are built on. */
#pragma once

#include "core/search.h"
#include "tests/oracle.h"

/** An engine, built and open, beside the oracle for the same records. Each function fails the test on a fault. */
struct fixture {
    struct oracle oracle;
    struct sections sections;
    struct measures measures;
    const struct engine *engine;
    void *index;
    struct searcher *searcher;
};

/** Build the one engine in options->engines, verify it, and check that it gives the text back. */
void fixture_open(struct fixture *fixture, const struct build_options *options, const struct string *records,
                  size_t count);

/** Check the patterns' MEMs and positions against the oracle, with and without a minimum length. */
void fixture_check(struct fixture *fixture, const struct string *patterns, size_t count, uint32_t min_length);

void fixture_close(struct fixture *fixture);

/** The lengths of node that a test takes in turn. The table of the longest has 4^12 items, too many to build often. */
static inline unsigned node_length_in_turn(unsigned round) {
    return 2 + round % 21;
}

struct suite {
    enum engine_id engine;
    uint32_t handover;
    /** With LAYOUT_COMPACT all seeded texts are dna, and they take the lengths of node in turn. */
    enum layout layout;
    /** All binary texts up to this length meet all binary patterns up to the same. */
    unsigned binary_length;
    /** How many seeded texts of each kind, and the most letters in one of them or in a pattern. */
    unsigned rounds;
    size_t longest;
};

/** Run the tests as a cmocka group, and return the number that failed. */
int engine_suite_run(const char *name, struct suite suite);
