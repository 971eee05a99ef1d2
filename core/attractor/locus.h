/* The loci of a split's two parts (Lemma 4): a blind search of a Patricia tree, then one check against the text. */
#pragma once

#include "core/attractor/comparer.h"
#include "core/attractor/phrase_index.h"

/**
 * The path to the locus of the longest prefix of the probe that starts a string of the tree: T_rev if the probe runs
 * backwards, and T_suf if not. The index has at least one phrase.
 */
void locus_find(const struct phrase_index *index, struct comparer *comparer, struct probe probe, struct path *path);
