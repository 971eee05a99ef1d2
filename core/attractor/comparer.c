#include "core/attractor/comparer.h"

#include "core/succinct/packed_match.h"

enum {
    /* A shorter match is quicker to compare than to look up. */
    SHORT_MATCH = 32
};

/** The table's entry for a key. If it held anything else, it is now empty. */
static struct known_match *look_up(const struct comparer *comparer, struct known_match *table, uint64_t key) {
    struct known_match *known = &table[key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - COMPARER_SLOT_BITS)];
    if (known->generation != comparer->generation || known->key != key) {
        *known = (struct known_match){.generation = comparer->generation, .key = key};
    }
    return known;
}

/** Add a stretch to what is known if the two touch, and otherwise keep only the new one. */
static void learn(struct known_match *known, uint64_t from, uint64_t to) {
    bool touch = from <= known->to && known->from <= to;
    known->from = touch ? min_u64(from, known->from) : from;
    known->to = touch ? max_u64(to, known->to) : to;
}

static uint64_t known_after(const struct known_match *known, uint64_t at, uint64_t limit) {
    return known->from <= at && at < known->to ? min_u64(known->to - at, limit) : 0;
}

/** How far the pattern from `at` on agrees with itself from `earlier` on. */
static uint64_t self_match_forward(struct comparer *comparer, const struct packed *pattern, uint64_t earlier,
                                   uint64_t at, uint64_t limit) {
    struct known_match *known = look_up(comparer, comparer->shifts[0], at - earlier);
    uint64_t done = known_after(known, at, limit);
    uint64_t more = packed_match_forward(pattern, earlier + done, pattern, at + done, limit - done);
    comparer->compared += more;
    learn(known, at, at + done + more);
    return done + more;
}

/** The same for the codes before them. Splits move right, so what is known lies some way back. */
static uint64_t self_match_backward(struct comparer *comparer, const struct packed *pattern, uint64_t earlier,
                                    uint64_t at, uint64_t limit) {
    struct known_match *known = look_up(comparer, comparer->shifts[1], at - earlier);
    uint64_t gap = known->to <= at ? min_u64(at - known->to, limit) : limit;
    uint64_t done = packed_match_backward(pattern, earlier, pattern, at, gap);
    comparer->compared += done;
    if (done == gap && done < limit) {
        done = min_u64(at - known->from, limit);
        uint64_t more = packed_match_backward(pattern, earlier - done, pattern, at - done, limit - done);
        comparer->compared += more;
        done += more;
    }
    learn(known, at - done, at);
    return done;
}

/** The length of the match, whose first `done` codes are known to agree, up to `limit`. */
static uint64_t text_match(struct comparer *comparer, const struct probe *probe, uint64_t boundary, uint64_t done,
                           uint64_t limit) {
    uint64_t more =
        probe->backward
            ? block_tree_match_backward(comparer->text, boundary - done, probe->pattern, probe->at - done, limit - done)
            : block_tree_match_forward(comparer->text, boundary + done, probe->pattern, probe->at + done, limit - done);
    comparer->compared += more;
    return done + more;
}

static uint64_t long_match_forward(struct comparer *comparer, const struct probe *probe, uint64_t boundary) {
    struct known_match *diagonal = look_up(comparer, comparer->diagonals, boundary - probe->at);
    struct known_match *last = look_up(comparer, comparer->boundaries[0], boundary);
    uint64_t done = max_u64(known_after(diagonal, probe->at, probe->length), SHORT_MATCH);
    uint64_t limit = min_u64(last->to - last->from, probe->length);
    if (limit > done) {
        done = max_u64(done, self_match_forward(comparer, probe->pattern, last->from, probe->at, limit));
    }
    done = text_match(comparer, probe, boundary, done, probe->length);
    learn(diagonal, probe->at, probe->at + done);
    last->from = probe->at;
    last->to = probe->at + done;
    return done;
}

/** This stays within one phrase, and the phrases on a diagonal do not overlap, so diagonals have nothing to offer. */
static uint64_t long_match_backward(struct comparer *comparer, const struct probe *probe, uint64_t boundary) {
    struct known_match *last = look_up(comparer, comparer->boundaries[1], boundary);
    uint64_t done = SHORT_MATCH;
    uint64_t limit = min_u64(last->to - last->from, probe->length);
    if (limit > done) {
        done = max_u64(done, self_match_backward(comparer, probe->pattern, last->to, probe->at, limit));
    }
    done = text_match(comparer, probe, boundary, done, probe->length);
    last->from = probe->at - done;
    last->to = probe->at;
    return done;
}

uint64_t comparer_match(struct comparer *comparer, const struct probe *probe, uint64_t boundary) {
    uint64_t done = text_match(comparer, probe, boundary, 0, min_u64(probe->length, SHORT_MATCH));
    if (done < SHORT_MATCH || done == probe->length) {
        return done;
    }
    return probe->backward ? long_match_backward(comparer, probe, boundary)
                           : long_match_forward(comparer, probe, boundary);
}
