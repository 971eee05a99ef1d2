/* Part of every unit test. MSFS_CPU only caps the vector level, so a test of a level could pass at a lower one. */
#include "core/base/cpu.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    MESON_SKIP = 77
};

__attribute__((constructor)) static void require_named_level(void) {
    static const char *const names[] = {[CPU_PORTABLE] = "portable", [CPU_AVX2] = "avx2", [CPU_AVX512] = "avx512"};
    const char *named = getenv("MSFS_CPU");
    if (!named || strcmp(named, names[cpu_level()]) == 0) {
        return;
    }
    for (size_t level = cpu_level(); level < sizeof names / sizeof *names; level++) {
        if (strcmp(named, names[level]) == 0) {
            /* tests/run-units looks for these words. */
            printf("this processor lacks %s\n", named);
            exit(MESON_SKIP);
        }
    }
    printf("MSFS_CPU is '%s' but the level is %s; take the names from cpu_levels in tests/meson.build\n", named,
           names[cpu_level()]);
    exit(EXIT_FAILURE);
}
