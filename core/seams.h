/*
 * Searching a pattern in pieces.
 *
 * Cut a pattern and search the pieces as patterns of their own. A piece's MEM that touches no cut is a MEM of the
 * whole. A match that touches a cut lies within the cut's seam: from the start of the left piece's MEM that ends at the
 * cut to the end of the right piece's that starts there. Where a piece has no such MEM, the match reaches fewer than
 * min_length letters into it. So search the seam too, and keep its MEMs that touch the cut. If one MEM spans a whole
 * piece, the seams on its two sides are one.
 */
#pragma once

#include "core/base/mems.h"
#include "core/base/minmax.h"

/** How far the seam at the end of a piece of `length` letters, which has these MEMs, reaches back into it. */
static inline uint32_t seam_before(const struct mem *mems, size_t count, uint32_t length, uint32_t min_length) {
    bool touches = count && mems[count - 1].start + mems[count - 1].length == length;
    return touches ? mems[count - 1].length : min_u64(min_length - 1, length);
}

/** How far the seam at the start of such a piece reaches into it. The whole length means that it joins the next. */
static inline uint32_t seam_after(const struct mem *mems, size_t count, uint32_t length, uint32_t min_length) {
    return count && mems[0].start == 0 ? mems[0].length : min_u64(min_length - 1, length);
}
