#include "core/sbwt/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET TARGET_AVX2
#define KERNEL TARGET ALWAYS_INLINE
#define WIDTH 4
typedef uint64_t vector __attribute__((vector_size(32)));
typedef __m256i condition;

KERNEL vector spread(int64_t value) {
    return (vector)_mm256_set1_epi64x(value);
}

KERNEL condition greater(vector a, vector b) {
    return _mm256_cmpgt_epi64((__m256i)a, (__m256i)b);
}

KERNEL condition is_zero(vector a) {
    return _mm256_cmpeq_epi64((__m256i)a, _mm256_setzero_si256());
}

KERNEL vector choose(condition which, vector yes, vector no) {
    return (vector)_mm256_blendv_pd((__m256d)no, (__m256d)yes, (__m256d)which);
}

KERNEL vector least(vector a, vector b) {
    return choose(greater(a, b), b, a);
}

KERNEL vector count_bits(vector bits) {
    const __m256i counts = _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const uint64_t nibbles = UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (vector)_mm256_sad_epu8(_mm256_shuffle_epi8(counts, (__m256i)(bits & nibbles)) +
                                       _mm256_shuffle_epi8(counts, (__m256i)(bits >> 4 & nibbles)),
                                   _mm256_setzero_si256());
}

KERNEL unsigned condition_bits(condition which) {
    return _mm256_movemask_pd((__m256d)which);
}

KERNEL condition condition_from_bits(unsigned bits) {
    return greater(spread(bits) & (vector){1, 2, 4, 8}, spread(0));
}

KERNEL void load_planes(const struct sbwt_line *const *lines, vector *planes) {
#pragma GCC unroll 4
    for (size_t pair = 0; pair < 4; pair++) {
        __m256i even = _mm256_loadu2_m128i((const __m128i *)lines[2] + pair, (const __m128i *)lines[0] + pair);
        __m256i odd = _mm256_loadu2_m128i((const __m128i *)lines[3] + pair, (const __m128i *)lines[1] + pair);
        planes[2 * pair] = (vector)_mm256_unpacklo_epi64(even, odd);
        planes[2 * pair + 1] = (vector)_mm256_unpackhi_epi64(even, odd);
    }
}

#include "core/sbwt/step_kernel.h"
#include "core/sbwt/walk_kernel.h"

const struct sbwt_kernels sbwt_kernels_avx2 = {step_all, locate_all};
#endif
