/* From nodes to places in the text, by walking on to sampled nodes. */
#pragma once

#include "core/sbwt/step.h"

/**
 * Replace each position that is SBWT_UNLOCATED by that of its match's start, on any strand. A walk takes about 15 cache
 * misses, which overlap with those of the others.
 */
void sbwt_locate(enum cpu_level level, const struct sbwt *sbwt, struct mem *mems, size_t count);
