/*
 * A string of b bits turns up by chance about m n / 2^b times between a read of m letters and a text of n. So a match
 * must be worth lg m + lg n bits, and a margin.
 *
 * A letter is worth nothing if it copies what came just before it, as in a microsatellite or a tail of one letter,
 * since unrelated genomes share those. An exact match still gains a few bits for each copy, however long:
 * the flaws in a repeat, and how far apart they are, tell one locus from another.
 *
 * A noisy read may have no exact match that is worth enough. Then the read is aligned with the text on both sides of
 * each shorter one. After a chance match the score falls at once, and after a true one it climbs.
 */
#include "store/filter/evidence.h"

#include "core/base/minmax.h"

enum {
    /* Chance gives a match in one read of a million, and a seed at one place in 65,000. */
    MARGIN_BITS = 20,
    SEED_MARGIN_BITS = 16,
    /* In a larger text, longer seeds would be too rare in noisy reads. More chance seeds cost only time. */
    MAX_SEED_BITS = 44,
    /* Long seeds have so many bits more, but only where the index outgrows the caches and searching is slow. */
    LONG_SEED_BITS = 16,
    CACHED_TEXT_BITS = 24,
    /* Reads of up to ACCURATE_READ come from accurate instruments, and five long seeds fit in ACCURATE_FRAGMENT. */
    ACCURATE_READ = 200,
    ACCURATE_FRAGMENT = 150,
    /* Even with 15% errors, a read this long holds about ten long seeds. */
    LONG_READ = 5000,
    /* What a mismatch, or a letter of a gap, costs. DNA breaks even at 78% identity. */
    EDIT_BITS = 7,
    /* What a copy is worth in an exact match: so much, and a bit for every other letter of up to so many more. */
    NEW_COPY_BITS = 6,
    COUNTED_COPY = 20,
    /* However small a text is, it may be full of repeats. So a match that needs its copies must be worth this much. */
    LEAST_WITH_COPIES = 56,
    /* Letters are copies if COPY_LENGTH in a row equal those up to 16 places before them. */
    COPY_LENGTH = 6,
    /* An alignment reaches this far on each side, strays this far from its diagonal, and ends after this loss. */
    REACH = 64,
    BAND = 4,
    DROP_BITS = 28,
    /* Set in a code, which may be BREAK. */
    COPIED = 2 * BREAK,
    MAX_SPAN = EVIDENCE_MAX_SEED + 2 * REACH,
};

static unsigned bits_of(uint64_t count) {
    return 64 - __builtin_clzll(count | 1);
}

struct chance chance_in(const struct index *index) {
    const struct index_info *info = index_get_info(index);
    /* Prose and code have about 2 bits a letter, like DNA. */
    unsigned letter_bits = info->alphabet == ALPHABET_PROTEIN ? 4 : 2;
    unsigned text_bits = bits_of(info->length << info->both_strands);
    uint32_t seed_length = min_u64(text_bits + SEED_MARGIN_BITS, MAX_SEED_BITS) / letter_bits;
    uint32_t longer = info->alphabet == ALPHABET_DNA && text_bits > CACHED_TEXT_BITS ? LONG_SEED_BITS / letter_bits : 0;
    return (struct chance){index, info->alphabet, letter_bits, text_bits, {seed_length, seed_length + longer}};
}

bool evidence_has_long_seeds(const uint32_t lengths[2]) {
    uint64_t longest = max_u64(lengths[0], lengths[1]);
    return longest >= LONG_READ || (longest <= ACCURATE_READ && lengths[0] + lengths[1] >= ACCURATE_FRAGMENT);
}

unsigned evidence_needed(const struct chance *chance, uint64_t length) {
    return chance->text_bits + bits_of(length) + MARGIN_BITS;
}

/* Each member has a bit for each distance back, from 1 to 16. Zeroed, it has seen no letter. */
struct copy_finder {
    /** Whether there is a letter so far back, and the bits of its code. */
    uint16_t known;
    uint16_t planes[8];
    /** Entry i: whether the last i + 1 letters all equal those so far before them. */
    uint16_t runs[COPY_LENGTH];
};

/* Take a code, and return the distances at which the last COPY_LENGTH letters are copies. */
__attribute__((always_inline)) static inline unsigned find_copies(struct copy_finder *finder, unsigned planes,
                                                                  unsigned code) {
    unsigned equal = finder->known;
    for (unsigned i = 0; i < planes; i++) {
        unsigned bit = code >> i & 1;
        equal &= finder->planes[i] ^ (bit - 1);
        finder->planes[i] = finder->planes[i] << 1 | bit;
    }
    finder->known = finder->known << 1 | 1;
#pragma GCC unroll 8
    for (unsigned i = COPY_LENGTH - 1; i > 0; i--) {
        finder->runs[i] = finder->runs[i - 1] & equal;
    }
    finder->runs[0] = equal;
    return finder->runs[COPY_LENGTH - 1];
}

__attribute__((always_inline)) static inline bool is_worth(enum alphabet alphabet, unsigned planes,
                                                           unsigned letter_bits, const uint8_t *letters, size_t length,
                                                           unsigned needed) {
    struct copy_finder finder = {0};
    unsigned bits = 0;
    unsigned copy_bits = 0;
    unsigned needed_with_copies = max_u64(needed, LEAST_WITH_COPIES);
    /* The letters since the last that was a copy, the distances that explain all of the copy under way, and how far
     * that has gone on. */
    unsigned fresh = 0;
    unsigned distances = 0;
    unsigned copied = 0;
    for (size_t i = 0; i < length; i++) {
        unsigned copies = find_copies(&finder, planes, alphabet_code(alphabet, letters[i]));
        bits += letter_bits;
        fresh++;
        distances &= copies;
        if (copies) {
            bits -= letter_bits * min_u64(fresh, COPY_LENGTH);
            copied = distances ? copied + 1 : 0;
            /* Runs of one letter come in every length. */
            if (!(copies & 1)) {
                copy_bits += copied == 0 ? NEW_COPY_BITS : copied % 2 == 1 && copied < COUNTED_COPY;
            }
            distances = distances ? distances : copies;
            fresh = 0;
        }
        if (bits >= needed || bits + copy_bits >= needed_with_copies) {
            return true;
        }
    }
    return false;
}

bool evidence_in(const struct chance *chance, const uint8_t *letters, size_t length, unsigned needed) {
    return chance->alphabet == ALPHABET_DNA
               ? is_worth(ALPHABET_DNA, 2, 2, letters, length, needed)
               : is_worth(chance->alphabet, 8, chance->letter_bits, letters, length, needed);
}

/* A match with up to REACH letters on each side, as codes. */
struct flanked_match {
    uint16_t codes[MAX_SPAN];
    size_t before;
    size_t length;
    size_t after;
};

__attribute__((always_inline)) static inline void mark_copies(uint16_t *codes, size_t count, unsigned planes) {
    struct copy_finder finder = {0};
    for (size_t i = 0; i < count; i++) {
        if (find_copies(&finder, planes, codes[i])) {
            for (size_t back = 0; back < COPY_LENGTH; back++) {
                codes[i - back] |= COPIED;
            }
        }
    }
}

static void encode(enum alphabet alphabet, const uint8_t *letters, bool reverse, struct flanked_match *match) {
    size_t count = match->before + match->length + match->after;
    for (size_t i = 0; i < count; i++) {
        match->codes[i] =
            reverse ? alphabet_code(alphabet, letters[count - 1 - i]) ^ 3 : alphabet_code(alphabet, letters[i]);
    }
    if (alphabet == ALPHABET_DNA) {
        mark_copies(match->codes, count, 2);
    } else {
        mark_copies(match->codes, count, 8);
    }
}

/* The text around the seed's position, on the read's strand. */
static void fetch_text(const struct chance *chance, const struct mem *seed, struct flanked_match *text) {
    const struct catalog *catalog = index_get_catalog(chance->index);
    bool reverse = seed->position & MEM_REVERSE;
    uint64_t record = catalog_record_at(catalog, seed->position & ~MEM_REVERSE);
    uint64_t offset = (seed->position & ~MEM_REVERSE) - catalog_start(catalog, record);
    size_t left = min_u64(offset, REACH);
    size_t right = min_u64(catalog_length(catalog, record) - offset - seed->length, REACH);
    uint8_t letters[MAX_SPAN];
    index_extract(chance->index, record, offset - left, left + seed->length + right, letters);
    text->before = reverse ? right : left;
    text->length = seed->length;
    text->after = reverse ? left : right;
    encode(chance->alphabet, letters, reverse, text);
}

static int pair_score(const struct chance *chance, unsigned a, unsigned b) {
    if (((a ^ b) & ~COPIED) || (a & BREAK)) {
        return -EDIT_BITS;
    }
    return (a | b) & COPIED ? 0 : (int)chance->letter_bits;
}

static inline int better(int a, int b) {
    return a > b ? a : b;
}

/* The best score of an alignment that leaves the match on one side, or `enough` or more once that is reached. */
static int extend(const struct chance *chance, const struct flanked_match *read, const struct flanked_match *text,
                  ptrdiff_t step, int enough) {
    enum {
        NONE = -10000
    };
    ptrdiff_t rows = (ptrdiff_t)(step > 0 ? read->after : read->before);
    ptrdiff_t columns = (ptrdiff_t)(step > 0 ? text->after : text->before);
    /* The match's last letter on this side. */
    const uint16_t *a = read->codes + read->before + (step > 0 ? read->length - 1 : 0);
    const uint16_t *b = text->codes + text->before + (step > 0 ? text->length - 1 : 0);
    /* By diagonal, with one more that stays NONE. */
    int scores[2 * BAND + 2];
    for (int i = 0; i < 2 * BAND + 2; i++) {
        scores[i] = i >= BAND && i <= 2 * BAND ? (BAND - i) * EDIT_BITS : NONE;
    }
    int best = 0;
    int row_best = 0;
    for (ptrdiff_t row = 1; row <= rows && best < enough && row_best > best - DROP_BITS; row++) {
        int left = row_best = NONE;
        for (int i = 0; i <= 2 * BAND; i++) {
            ptrdiff_t column = row + i - BAND;
            int paired = column >= 1 && column <= columns
                             ? scores[i] + pair_score(chance, a[row * step], b[column * step])
                             : NONE;
            left = scores[i] = better(paired, better(left, scores[i + 1]) - EDIT_BITS);
            row_best = better(row_best, left);
        }
        best = better(best, row_best);
    }
    return best;
}

bool evidence_around(const struct chance *chance, const uint8_t *read, size_t length, const struct mem *seed,
                     unsigned needed) {
    /* A simple repeat gives seed after seed, and none says where the read belongs. */
    if (!evidence_in(chance, read + seed->start, seed->length, chance->seed_lengths[0] * chance->letter_bits * 2 / 3)) {
        return false;
    }
    struct flanked_match query = {0};
    struct flanked_match text = {0};
    query.before = min_u64(seed->start, REACH);
    query.length = seed->length;
    query.after = min_u64(length - seed->start - seed->length, REACH);
    encode(chance->alphabet, read + seed->start - query.before, false, &query);
    fetch_text(chance, seed, &text);
    int missing = (int)needed;
    for (size_t i = 0; i < seed->length; i++) {
        missing -= pair_score(chance, query.codes[query.before + i], text.codes[text.before + i]);
    }
    missing -= extend(chance, &query, &text, 1, missing);
    return extend(chance, &query, &text, -1, missing) >= missing;
}
