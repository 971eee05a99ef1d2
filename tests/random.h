/* Seeded random numbers that are the same on every machine. */
#pragma once

#include <stdint.h>

/** Advance *state, which starts as any seed, and return a number in [0, bound). */
uint64_t random_below(uint64_t *state, uint64_t bound);
