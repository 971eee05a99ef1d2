#include "core/suffixient/compare.h"

#include "core/base/minmax.h"
#include "core/text/rlz_match.h"

/* A comparison that gets this far is worth remembering. */
enum {
    LONG_COMPARISON = 256
};

/* Go on from `done` symbols that are known to agree. */
static struct agreement resume_left(const struct sample_comparer *comparer, uint64_t sample, uint64_t at, uint64_t done,
                                    uint64_t most) {
    const struct rlz *rlz = &comparer->index->rlz;
    uint64_t length = comparer->index->shape.length;
    bool reverse = sample >= length;
    struct rlz_match match = reverse ? rlz_match_forward(comparer->level, rlz, 2 * length - 2 - sample + done,
                                                         comparer->codes, comparer->mirror - at + done, most - done)
                                     : rlz_match_backward(comparer->level, rlz, sample + 1 - done, comparer->codes,
                                                          at + 1 - done, most - done);
    done += match.length;
    if (done == most || match.symbol == BREAK) {
        return (struct agreement){done, true};
    }
    return (struct agreement){done, (reverse ? 3 - match.symbol : match.symbol) <
                                        code_at(comparer->codes, rlz->reference.width, at - done)};
}

/*
 * A periodic pattern meets the same sample from the same text position again and again, each time with a long
 * comparison. What they share is a fact about the text alone, so it holds for any pattern and changes no answer.
 */
struct agreement compare_left(struct sample_comparer *comparer, uint64_t sample, uint64_t at, uint64_t held,
                              uint64_t most) {
    if (most <= LONG_COMPARISON) {
        return resume_left(comparer, sample, at, 0, most);
    }
    struct memo *memo =
        &comparer->memos[(held * 0x9e3779b97f4a7c15U ^ sample) * 0xd6e8feb86659fd93U >> (64 - MEMO_BITS)];
    unsigned code = code_at(comparer->codes, comparer->index->rlz.reference.width, at);
    bool known = memo->held == held && memo->sample == sample && memo->code == code;
    struct agreement agreement = resume_left(comparer, sample, at, known ? min_u64(memo->length, most) : 0, most);
    if (agreement.length > (known ? memo->length : LONG_COMPARISON)) {
        *memo = (struct memo){held, sample, agreement.length, code};
    }
    return agreement;
}

uint64_t compare_right(const struct sample_comparer *comparer, uint64_t position, uint64_t at, uint64_t most) {
    const struct rlz *rlz = &comparer->index->rlz;
    uint64_t length = comparer->index->shape.length;
    return position >= length
               ? rlz_match_backward(comparer->level, rlz, 2 * length - 2 - position, comparer->codes,
                                    comparer->mirror - at, most)
                     .length
               : rlz_match_forward(comparer->level, rlz, position + 1, comparer->codes, at + 1, most).length;
}
