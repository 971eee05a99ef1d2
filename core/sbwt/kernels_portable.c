#include "core/sbwt/kernels.h"

#define TARGET
#define KERNEL TARGET ALWAYS_INLINE
#define WIDTH 1
typedef uint64_t vector;
/* All ones or all zeros. */
typedef uint64_t condition;

KERNEL vector spread(int64_t value) {
    return value;
}

KERNEL condition greater(vector a, vector b) {
    return -(condition)((int64_t)a > (int64_t)b);
}

KERNEL condition is_zero(vector a) {
    return -(condition)(a == 0);
}

KERNEL vector choose(condition which, vector yes, vector no) {
    return no ^ ((yes ^ no) & which);
}

KERNEL vector least(vector a, vector b) {
    return choose(greater(a, b), b, a);
}

KERNEL vector count_bits(vector bits) {
    return __builtin_popcountll(bits);
}

KERNEL unsigned condition_bits(condition which) {
    return which & 1;
}

KERNEL condition condition_from_bits(unsigned bits) {
    return -(condition)bits;
}

KERNEL void load_planes(const struct sbwt_line *const *lines, vector *planes) {
    memcpy(planes, *lines, sizeof **lines);
}

#include "core/sbwt/step_kernel.h"
#include "core/sbwt/walk_kernel.h"

const struct sbwt_kernels sbwt_kernels_portable = {step_all, locate_all};
