#include "core/text/strands.h"

#include "core/base/minmax.h"
#include "core/text/rlz.h"

static uint16_t complement(uint16_t symbol) {
    return symbol == BREAK ? BREAK : 3 - symbol;
}

void text_read(const struct text *text, uint64_t from, size_t count, uint16_t *out) {
    uint64_t length = text->shape.length;
    size_t forward = from < length ? min_u64(count, length - from) : 0;
    rlz_extract(text->rlz, from, forward, out);
    from += forward;
    out += forward;
    count -= forward;
    if (count && from + count == 2 * length) {
        out[--count] = BREAK;
    }
    rlz_extract(text->rlz, 2 * length - 1 - from - count, count, out);
    for (size_t low = 0; low < (count + 1) / 2; low++) {
        uint16_t symbol = complement(out[low]);
        out[low] = complement(out[count - 1 - low]);
        out[count - 1 - low] = symbol;
    }
}
