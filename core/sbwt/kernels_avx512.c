#include "core/sbwt/kernels.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET TARGET_AVX512
#define KERNEL TARGET ALWAYS_INLINE
#define WIDTH 8
typedef uint64_t vector __attribute__((vector_size(64)));
typedef __mmask8 condition;

KERNEL vector spread(int64_t value) {
    return (vector)_mm512_set1_epi64(value);
}

KERNEL condition greater(vector a, vector b) {
    return _mm512_cmpgt_epi64_mask((__m512i)a, (__m512i)b);
}

KERNEL condition is_zero(vector a) {
    return _mm512_testn_epi64_mask((__m512i)a, (__m512i)a);
}

KERNEL vector choose(condition which, vector yes, vector no) {
    return (vector)_mm512_mask_mov_epi64((__m512i)no, which, (__m512i)yes);
}

KERNEL vector least(vector a, vector b) {
    return (vector)_mm512_min_epi64((__m512i)a, (__m512i)b);
}

KERNEL vector count_bits(vector bits) {
    const __m512i counts = _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const uint64_t nibbles = UINT64_C(0x0f0f0f0f0f0f0f0f);
    return (vector)_mm512_sad_epu8(_mm512_shuffle_epi8(counts, (__m512i)(bits & nibbles)) +
                                       _mm512_shuffle_epi8(counts, (__m512i)(bits >> 4 & nibbles)),
                                   _mm512_setzero_si512());
}

KERNEL unsigned condition_bits(condition which) {
    return which;
}

KERNEL condition condition_from_bits(unsigned bits) {
    return bits;
}

/* The same half of two lines. */
KERNEL __m512i load_halves(const struct sbwt_line *low, const struct sbwt_line *high, size_t half) {
    return _mm512_inserti64x4(_mm512_castsi256_si512(((const __m256i *)low)[half]), ((const __m256i *)high)[half], 1);
}

KERNEL void load_planes(const struct sbwt_line *const *lines, vector *planes) {
#pragma GCC unroll 2
    for (size_t half = 0; half < 2; half++) {
        __m512i a = load_halves(lines[0], lines[2], half);
        __m512i b = load_halves(lines[1], lines[3], half);
        __m512i c = load_halves(lines[4], lines[6], half);
        __m512i d = load_halves(lines[5], lines[7], half);
        __m512i even[] = {_mm512_unpacklo_epi64(a, b), _mm512_unpacklo_epi64(c, d)};
        __m512i odd[] = {_mm512_unpackhi_epi64(a, b), _mm512_unpackhi_epi64(c, d)};
        planes[4 * half] = (vector)_mm512_shuffle_i64x2(even[0], even[1], 0x88);
        planes[4 * half + 1] = (vector)_mm512_shuffle_i64x2(odd[0], odd[1], 0x88);
        planes[4 * half + 2] = (vector)_mm512_shuffle_i64x2(even[0], even[1], 0xdd);
        planes[4 * half + 3] = (vector)_mm512_shuffle_i64x2(odd[0], odd[1], 0xdd);
    }
}

#include "core/sbwt/step_kernel.h"
#include "core/sbwt/walk_kernel.h"

const struct sbwt_kernels sbwt_kernels_avx512 = {step_all, locate_all};
#endif
