/* Matching statistics in linear time, for the cases that are too large for the oracle's table. */
#pragma once

#include "tests/oracle.h"

/** As oracle_ms_by_table, to which tests/test_oracle.c holds it. It shares no code with any engine. */
void automaton_ms(const struct oracle *oracle, struct string pattern, uint32_t *ms);
