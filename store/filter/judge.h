/* Whether reads in memory match an index (docs/filter.md). A read is searched only until its verdict is known. */
#pragma once

#include "store/index/searcher.h"

/** Set in min_covered when the rest is a share of the read, in millionths. */
#define COVERED_SHARE (UINT32_C(1) << 31)

/** Zeroed, it is the default rule, which weighs matches against chance. Otherwise 0 stands for a member's default. */
struct filter_rule {
    uint32_t min_length;
    uint32_t min_covered;
};

static inline bool filter_rule_is_default(struct filter_rule rule) {
    return !rule.min_length && !rule.min_covered;
}

/** Fill in the defaults of a rule that is not the default one. */
struct filter_rule filter_rule_complete(struct filter_rule rule);

/** A min_covered as users write it: "40", "50%" or "99.5%". A failure is EINVAL. */
bool filter_parse_covered(const char *text, uint32_t *min_covered, struct error *error);

/** A read, or two mates, which get one verdict. A single read's second length is 0. */
struct fragment {
    const uint8_t *letters[2];
    uint32_t lengths[2];
};

/** One thread's means of judging. */
struct judge;

/** The index needs INDEX_ALL, and must outlive the judge. */
struct judge *judge_new(const struct index *index, struct filter_rule rule, struct error *error);

/** Takes NULL. */
void judge_free(struct judge *judge);

/** Fill in `matches`. A verdict depends only on the index, the rule and the fragment. Any count is fine. */
bool judge_run(struct judge *judge, const struct fragment *fragments, size_t count, bool *matches, struct error *error);
