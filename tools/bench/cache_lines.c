/* Print the nanoseconds that a random cache line costs in an array of the given bytes, with many misses in flight. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum {
    HUGE_PAGE = 2 << 20,
    IN_FLIGHT = 64,
    READS = 4 << 20,
    REPEATS = 5,
};

static double seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec + now.tv_nsec * 1e-9;
}

static double time_reads(const uint8_t *array, uint64_t size, uint64_t *seed) {
    const volatile uint8_t *pending[IN_FLIGHT] = {0};
    double started = seconds();
    for (size_t i = 0; i < READS; i++) {
        if (i >= IN_FLIGHT) {
            (void)*pending[i % IN_FLIGHT];
        }
        *seed = *seed * 6364136223846793005U + 1;
        const uint8_t *line = array + (uint64_t)((unsigned __int128)*seed * size >> 64);
        __builtin_prefetch(line);
        pending[i % IN_FLIGHT] = line;
    }
    return seconds() - started;
}

int main(int argc, char **argv) {
    uint64_t size = argc == 2 ? strtoull(argv[1], NULL, 10) : 0;
    uint8_t *array = size ? aligned_alloc(HUGE_PAGE, (size / HUGE_PAGE + 1) * HUGE_PAGE) : NULL;
    if (!array) {
        fputs("usage: cache_lines BYTES, which must fit in memory\n", stderr);
        return 2;
    }
    madvise(array, size, MADV_HUGEPAGE);
    memset(array, 1, size);
    uint64_t seed = 1;
    double best = time_reads(array, size, &seed);
    for (int i = 1; i < REPEATS; i++) {
        double taken = time_reads(array, size, &seed);
        best = taken < best ? taken : best;
    }
    printf("%.3f\n", best * 1e9 / READS);
    free(array);
    return 0;
}
