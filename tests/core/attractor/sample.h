/* Small texts with all of the paper's structures built, and naive versions of what those structures stand for. */
#pragma once

#include "core/attractor/locus.h"
#include "core/attractor/scanner.h"
#include "tests/oracle.h"
#include "tests/random.h"
#include "tests/unit.h"

enum {
    /** Seeded samples of this many rounds take in each kind of text on each alphabet. */
    SAMPLE_ROUNDS = 30
};

/** It must not move once it is open. Each function fails the test on a fault. */
struct sample {
    struct oracle oracle;
    struct suffix_array array;
    double delta;
    struct attractor attractor;
    struct sections sections;
    /** With all structures open, and every level of T_rev active. */
    struct solution solution;
    struct scanner *scanner;
    /** The text's letters, if it is seeded. */
    uint8_t *letters;
    size_t length;
    uint64_t seed;
    /** The latest of sample_pattern. */
    struct packed pattern;
};

/** One record. The attractor is LZ77's if `attractor` is NULL, and is otherwise copied. */
void sample_open(struct sample *sample, enum alphabet alphabet, struct string text, const struct attractor *attractor);

/** A text of up to `longest` letters. The round picks its kind, its alphabet, and whether it has BREAKs inside. */
void sample_open_seeded(struct sample *sample, unsigned round, size_t longest);

void sample_close(struct sample *sample);

/** Replace the sample's pattern by these letters. One that cannot match becomes code 0. */
void sample_set_pattern(struct sample *sample, struct string letters);

/** Replace it by a seeded one, made from stretches of a seeded text. */
void sample_pattern(struct sample *sample, size_t length);

/** Find both loci for the split before pattern[at]. The result lies in the scanner. */
struct split *sample_split(struct sample *sample, uint64_t at);

/** The probe for the left part of that split if `backward` is set, and otherwise for the right part. */
struct probe sample_probe(const struct sample *sample, uint64_t at, bool backward);

/** How many of the probe's codes agree with the text from a boundary, one code at a time. */
uint64_t naive_match(const struct sample *sample, struct probe probe, uint64_t boundary);

/** The same for a leaf of T_rev, which stops at its phrase's start, or of T_suf: the probe's direction says which. */
uint64_t naive_leaf_match(const struct sample *sample, struct probe probe, uint64_t leaf);

/** Whether some point of the grid lies below both nodes. */
bool naive_induced(const struct sample *sample, const struct step *left, const struct step *right);
