#include "core/construct/pfp/buckets.h"

#include "core/base/workers.h"
#include "core/succinct/packed.h"

#include <stdlib.h>

enum {
    /** Buckets hold about SMALL_BUCKET suffixes until the cursors outgrow the cache, and then up to LARGE_BUCKET. */
    CACHED_BUCKET_BASES = 7,
    SMALL_BUCKET = 64,
    LARGE_BUCKET = 8192,
    /** The symbols that are worth a thread. Each share has cursors of its own, so there are not very many. */
    LEAST_SHARE = 1 << 16,
    MOST_SHARES = 16,
    /** A pass rules out most suffixes by this many of their first bits, 32 suffixes at a time. */
    SIEVE_BITS = 8,
    CANDIDATES = 1024,
};

/** The higher bit of every base in a word. */
#define HIGH_BITS UINT64_C(0xaaaaaaaaaaaaaaaa)

/** Where a phrase's suffixes start, and where its bases end. */
struct suffix_starts {
    uint64_t from;
    uint64_t to;
    uint64_t trigger;
    uint64_t end;
};

static inline struct suffix_starts suffixes_of(const struct parse *parse, uint32_t phrase) {
    unsigned overlap = parse_overlap(parse, phrase);
    uint64_t trigger = parse->starts[phrase + 1] - overlap;
    return (struct suffix_starts){parse->starts[phrase] + 1, trigger + (overlap > 0), trigger,
                                  trigger + (overlap > 1 ? overlap : 0)};
}

static inline uint64_t bucket_of(const uint64_t *words, unsigned bases, uint64_t start, uint64_t end) {
    return (bases_from(words, start) & ~(UINT64_MAX >> 2 * min_u64(end - start, bases))) >> (64 - 2 * bases);
}

static uint32_t share_start(const struct buckets *buckets, uint64_t share) {
    return buckets->parse->distinct * share / buckets->shares;
}

static bool count_share(void *context, unsigned worker, uint64_t share, struct error *error) {
    (void)worker, (void)error;
    const struct buckets buckets = *(const struct buckets *)context;
    const uint64_t *words = buckets.parse->words;
    uint64_t *counts = buckets.cursors + share * buckets.count;
    for (uint32_t phrase = share_start(&buckets, share); phrase < share_start(&buckets, share + 1); phrase++) {
        struct suffix_starts suffixes = suffixes_of(buckets.parse, phrase);
        for (uint64_t start = suffixes.from; start < suffixes.to; start++) {
            counts[bucket_of(words, buckets.bases, start, suffixes.end)]++;
        }
    }
    return true;
}

static unsigned shares_for(uint64_t symbols, unsigned threads) {
    return min_u64(min_u64(threads, MOST_SHARES), symbols / LEAST_SHARE + 1);
}

unsigned buckets_bases_for(uint64_t symbols) {
    unsigned small = min_u64(CACHED_BUCKET_BASES, (bits_for(symbols / SMALL_BUCKET) + 1) / 2);
    return max_u64(small, (bits_for(symbols / LARGE_BUCKET) + 1) / 2);
}

bool buckets_count(struct buckets *buckets, const struct parse *parse, unsigned threads, struct error *error) {
    uint64_t size = parse->starts[parse->distinct];
    *buckets = (struct buckets){parse, threads, buckets_bases_for(size), .shares = shares_for(size, threads)};
    buckets->count = UINT64_C(1) << 2 * buckets->bases;
    buckets->ends = large_alloc(buckets->count, sizeof *buckets->ends, error);
    buckets->cursors = large_alloc(buckets->count * buckets->shares, sizeof *buckets->cursors, error);
    if (!buckets->ends || !buckets->cursors || !workers_run(threads, buckets->shares, count_share, buckets, error)) {
        return false;
    }
    for (uint64_t bucket = 0, placed = 0; bucket < buckets->count; bucket++) {
        for (unsigned share = 0; share < buckets->shares; share++) {
            uint64_t *cursor = &buckets->cursors[share * buckets->count + bucket];
            uint64_t count = *cursor;
            *cursor = placed;
            placed += count;
        }
        buckets->ends[bucket] = placed;
    }
    return true;
}

/** The bounds of a pass on the first SIEVE_BITS, with each bit spread over a word. */
struct sieve {
    uint64_t least[SIEVE_BITS];
    uint64_t most[SIEVE_BITS];
};

static struct sieve sieve_for(const struct buckets *buckets) {
    unsigned shift = 64 - 2 * buckets->bases;
    uint64_t least = buckets->first << shift;
    uint64_t most = (buckets->end - 1) << shift | UINT64_MAX >> (64 - shift);
    struct sieve sieve;
    for (unsigned bit = 0; bit < SIEVE_BITS; bit++) {
        sieve.least[bit] = -(least >> (63 - bit) & 1);
        sieve.most[bit] = -(most >> (63 - bit) & 1);
    }
    return sieve;
}

/** Which of the word's bases begin a string within the bounds. It compares from the lowest bit up, as a borrow runs. */
static inline uint64_t sift(const struct sieve *sieve, const uint64_t *word) {
    uint64_t not_below = UINT64_MAX;
    uint64_t above = 0;
#pragma GCC unroll SIEVE_BITS
    for (int bit = SIEVE_BITS - 1; bit >= 0; bit--) {
        uint64_t bits = word[0] << bit | word[1] >> 1 >> (63 - bit);
        not_below ^= (not_below ^ bits) & (bits ^ sieve->least[bit]);
        above ^= (above ^ bits) & (bits ^ sieve->most[bit]);
    }
    return not_below & ~above & HIGH_BITS;
}

struct filing {
    struct buckets buckets;
    uint64_t *cursors;
    uint64_t first_place;
    /** The phrase that the scan has reached. */
    uint32_t phrase;
    struct suffix_starts suffixes;
};

static inline void file_suffix(struct filing *filing, uint64_t start) {
    const struct buckets *buckets = &filing->buckets;
    uint64_t bucket = bucket_of(buckets->parse->words, buckets->bases, start, filing->suffixes.end);
    if (bucket - buckets->first < buckets->end - buckets->first) {
        bool after_break = start == filing->suffixes.from && buckets->parse->breaks[filing->phrase] & STARTS_WITH_BREAK;
        buckets->suffixes[filing->cursors[bucket]++ - filing->first_place] =
            (struct filed_suffix){filing->phrase, filing->suffixes.trigger - start, after_break};
    }
}

/** The sieve would see past the end of the last few suffixes of a phrase that ends with a BREAK or the text. */
static uint64_t first_short_suffix(const struct suffix_starts *suffixes) {
    return max_u64(suffixes->from, min_u64(suffixes->to, suffixes->end - min_u64(suffixes->end, SIEVE_BITS / 2 - 1)));
}

static void leave_phrase(struct filing *filing) {
    for (uint64_t start = first_short_suffix(&filing->suffixes); start < filing->suffixes.to; start++) {
        file_suffix(filing, start);
    }
    if (++filing->phrase < filing->buckets.parse->distinct) {
        filing->suffixes = suffixes_of(filing->buckets.parse, filing->phrase);
    }
}

/** Write the starts that a word's bits stand for. The first is written in any case, which spares most branches. */
static inline uint64_t *list_starts(uint64_t *out, uint64_t word, uint64_t bits) {
    do {
        unsigned zeros = __builtin_clzll(bits | 1);
        *out = word * 32 + zeros / 2;
        out += bits != 0;
        bits &= UINT64_MAX >> 1 >> zeros;
    } while (bits);
    return out;
}

static bool file_share(void *context, unsigned worker, uint64_t share, struct error *error) {
    (void)worker, (void)error;
    const struct buckets *buckets = context;
    const struct parse *parse = buckets->parse;
    const struct sieve sieve = sieve_for(buckets);
    uint32_t phrase = share_start(buckets, share);
    uint32_t end_phrase = share_start(buckets, share + 1);
    if (phrase == end_phrase) {
        return true;
    }
    struct filing filing = {*buckets, buckets->cursors + share * buckets->count, bucket_start(buckets, buckets->first),
                            phrase, suffixes_of(parse, phrase)};
    uint64_t end = parse->starts[end_phrase];
    for (uint64_t word = parse->starts[phrase] / 32; word * 32 < end;) {
        uint64_t sifted[CANDIDATES / 32];
        uint64_t starts[CANDIDATES + 1];
        uint64_t *last = starts;
        size_t count = min_u64(CANDIDATES / 32, (end + 31) / 32 - word);
        for (size_t i = 0; i < count; i++) {
            sifted[i] = sift(&sieve, parse->words + word + i);
        }
        for (size_t i = 0; i < count; i++) {
            last = list_starts(last, word++, sifted[i]);
        }
        for (const uint64_t *start = starts; start < last && *start < end; start++) {
            while (*start >= parse->starts[filing.phrase + 1]) {
                leave_phrase(&filing);
            }
            if (*start >= filing.suffixes.from && *start < first_short_suffix(&filing.suffixes)) {
                file_suffix(&filing, *start);
            }
        }
    }
    while (filing.phrase < end_phrase) {
        leave_phrase(&filing);
    }
    return true;
}

bool buckets_file(struct buckets *buckets, uint64_t end, struct error *error) {
    buckets->first = buckets->end;
    buckets->end = end;
    uint64_t count = bucket_start(buckets, end) - bucket_start(buckets, buckets->first);
    if (count > buckets->capacity) {
        free(buckets->suffixes);
        buckets->capacity = count + count / 16;
        buckets->suffixes = large_alloc(buckets->capacity, sizeof *buckets->suffixes, error);
    }
    return !count || (buckets->suffixes && workers_run(buckets->threads, buckets->shares, file_share, buckets, error));
}

void buckets_free(struct buckets *buckets) {
    free(buckets->ends);
    free(buckets->cursors);
    free(buckets->suffixes);
}

uint64_t buckets_estimate(uint64_t symbols, unsigned threads) {
    return (shares_for(symbols, threads) + 1) * sizeof(uint64_t) << 2 * buckets_bases_for(symbols);
}

uint64_t buckets_before(const struct buckets *buckets, uint64_t place) {
    uint64_t low = 0;
    for (uint64_t high = buckets->count; low < high;) {
        uint64_t middle = (low + high) / 2;
        if (buckets->ends[middle] <= place) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}
