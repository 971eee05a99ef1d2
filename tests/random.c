#include "tests/random.h"

uint64_t random_below(uint64_t *state, uint64_t bound) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    uint64_t mixed = (*state ^ (*state >> 32)) * 0x9e3779b97f4a7c15U;
    return (uint64_t)(((unsigned __int128)mixed * bound) >> 64);
}
