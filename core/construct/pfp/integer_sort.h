/*
 * The suffix array of a string of integers, which libdivsufsort cannot take, in linear time by induced sorting (Nong,
 * Zhang and Chan, "Two Efficient Algorithms for Linear Time Suffix Array Construction").
 */
#pragma once

#include "core/base/error.h"

#include <stdint.h>

/**
 * The values are below `limit`, which is at most 2^31; the last is 0, and no other is. `count` is below 2^32 - 64.
 * The string is changed on the way and put back. Allocates at most 8 max(limit, count / 2) bytes.
 */
bool integer_suffix_sort(uint32_t *string, uint32_t count, uint32_t limit, uint32_t *order, struct error *error);
