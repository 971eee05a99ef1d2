/* The SBWT's two hot loops. Each is compiled for every processor level, and all give the same result. */
#pragma once

#include "core/sbwt/step.h"

struct sbwt_kernels {
    /** Move every cursor by one step. */
    void (*step)(struct sbwt_cursors *cursors);
    /**
     * Replace each position that is SBWT_UNLOCATED by that of its match's start, on any strand. That is a walk on to a
     * sampled node, about 15 cache misses, which overlap with those of the others.
     */
    void (*locate)(const struct sbwt *sbwt, struct mem *mems, size_t count);
};

extern const struct sbwt_kernels sbwt_kernels_portable;
extern const struct sbwt_kernels sbwt_kernels_avx2;
extern const struct sbwt_kernels sbwt_kernels_avx512;

ALWAYS_INLINE const struct sbwt_kernels *sbwt_kernels_for(enum cpu_level level) {
#ifdef __x86_64__
    if (level != CPU_PORTABLE) {
        return level == CPU_AVX512 ? &sbwt_kernels_avx512 : &sbwt_kernels_avx2;
    }
#endif
    (void)level;
    return &sbwt_kernels_portable;
}
