/*
 * A smallest suffixient set, in one pass over the suffix order (Cenzato, Olivares and Prezza).
 *
 * An extension is a string that the text follows by two different symbols, together with one of those that is not
 * BREAK. The set has one sample, the last position of an occurrence, for each extension that is not a suffix of
 * another.
 */
#pragma once

#include "core/sbwt/build.h"

enum {
    EXTENSION_LENGTH_BITS = 23
};

/** The length of an extension that is too long to note. */
enum {
    EXTENSION_TOO_LONG = (1 << EXTENSION_LENGTH_BITS) - 1
};

struct extension {
    uint64_t sample : 64 - EXTENSION_LENGTH_BITS;
    uint64_t length : EXTENSION_LENGTH_BITS;
};

struct extension_list {
    struct extension *items;
    size_t count;
    size_t capacity;
};

struct suffixient_set {
    /** By last symbol. One after another, the lists are in the order of the text read backwards. */
    struct extension_list lists[BREAK];
    /** How many the lists hold, and how many there are. */
    uint64_t kept;
    uint64_t count;
    uint64_t runs;
};

/**
 * The same pass adds the sections of core/occurrences, and feeds `nodes` unless that is NULL. If it does, only the
 * extensions that are longer than a node are kept. The caller frees the set, even on failure.
 */
bool suffixient_set_find(struct suffixient_set *set, const struct text *text, const struct build_options *options,
                         struct sbwt_builder *nodes, struct sections *sections, struct error *error);

void suffixient_set_free(struct suffixient_set *set);
