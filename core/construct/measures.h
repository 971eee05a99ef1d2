/*
 * The measure delta: the greatest d_k / k, where d_k counts the distinct substrings of length k that hold no BREAK.
 * Kociumaka, Navarro and Prezza, "Towards a Definitive Compressibility Measure for Repetitive Sequences".
 */
#pragma once

#include "core/construct/sort/suffix_array.h"

/** Delta of the symbols that `array` sorts; 0 if all are BREAKs. O(n) time, and about n bytes. */
bool measure_delta(double *delta, const uint16_t *symbols, const struct suffix_array *array, struct error *error);
