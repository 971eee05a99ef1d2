#include "core/suffixient/flat.h"

#include "core/base/minmax.h"
#include "core/text/strands.h"

struct sample_key sample_key_read(const struct text *text, unsigned table_bits, uint64_t sample) {
    unsigned bits = text->rlz->reference.width;
    unsigned reach = (table_bits + KEY_BITS + bits - 1) / bits;
    unsigned before = min_u64(reach, sample + 1);
    unsigned after = min_u64(bits == 2 ? 2 : 1, text_total(&text->shape) - sample - 1);
    uint16_t symbols[(MOST_TABLE_BITS + KEY_BITS) / 2 + 2];
    text_read(text, sample + 1 - before, before + after, symbols);

    uint64_t context = 0;
    unsigned known = 0;
    for (; known < before && symbols[before - 1 - known] != BREAK; known++) {
        context |= (uint64_t)symbols[before - 1 - known] << (64 - bits * (known + 1));
    }
    bool escapes = known < reach;
    unsigned follow = 0;
    for (unsigned i = 0; i < after; i++) {
        escapes |= symbols[before + i] == BREAK;
        follow |= symbols[before + i] << bits * i & FOLLOW_MASK;
    }
    return (struct sample_key){context >> (64 - table_bits), (context << table_bits >> 48 & ~FOLLOW_MASK) | follow,
                               escapes};
}

unsigned bucket_hint(unsigned table_bits, unsigned bits, int64_t before, int64_t bucket, int64_t after) {
    unsigned below = before < 0 ? 0 : (table_bits - bits_for(before ^ bucket)) / bits;
    unsigned above = after < 0 ? 0 : (table_bits - bits_for(after ^ bucket)) / bits;
    return before >= 0 && (after < 0 || below > above) ? below << 1 | 1 : above << 1;
}

/* Every bucket lies within the samples, and an empty one names a sample that exists. */
static bool table_in_bounds(const struct suffixient *index) {
    const struct packed table = index->table;
    uint64_t count = index->samples.count;
    uint64_t entry = packed_get(&table, 0);
    bool wrong = entry >> HINT_BITS != 0;
    for (uint64_t bucket = 1; bucket < table.count; bucket++) {
        uint64_t next = packed_get(&table, bucket);
        wrong |= (entry >> HINT_BITS > next >> HINT_BITS) | ((entry >> HINT_BITS) - (entry & 1) >= count);
        entry = next;
    }
    return entry >> HINT_BITS == count && (!wrong || count == 0);
}

bool flat_open(struct suffixient *index, const struct sections *sections, struct error *error) {
    if (!packed_open(&index->table, sections, SUFFIXIENT_TABLE, error) ||
        !packed_open(&index->keys, sections, SUFFIXIENT_KEYS, error) ||
        !packed_open(&index->samples, sections, SUFFIXIENT_SAMPLES, error)) {
        return false;
    }
    if (index->samples.count >= max_u64(text_total(&index->shape), 1) ||
        (index->samples.count && index->shape.length < 2)) {
        return section_damaged(error, SUFFIXIENT_SAMPLES, "there are more samples than symbols");
    }
    if (index->keys.width != KEY_BITS + FOLLOW_BITS || index->keys.count != index->samples.count) {
        return section_damaged(error, SUFFIXIENT_KEYS, "it does not hold a key for each sample");
    }
    index->table_bits = bits_for(index->table.count) - 1;
    if (index->table_bits < LEAST_TABLE_BITS || index->table_bits > MOST_TABLE_BITS ||
        index->table.count != (UINT64_C(1) << index->table_bits) + 1 || !table_in_bounds(index)) {
        return section_damaged(error, SUFFIXIENT_TABLE, "the buckets do not divide the samples");
    }
    index->escape = packed_get(&index->table, index->table.count - 1) & FOLLOW_MASK;
    return true;
}

static bool verify_bucket(const struct suffixient *index, uint64_t bucket, uint64_t from, uint64_t to,
                          struct error *error) {
    struct text text = {.shape = index->shape, .rlz = &index->rlz};
    for (uint64_t i = from; i < to; i++) {
        uint64_t sample = packed_get(&index->samples, i);
        if (sample + 1 >= text_total(&index->shape)) {
            return section_damaged(error, SUFFIXIENT_SAMPLES, "a sample lies outside the text");
        }
        struct sample_key found = sample_key_read(&text, index->table_bits, sample);
        uint64_t key = packed_get(&index->keys, i);
        if (found.bucket != bucket) {
            return section_damaged(error, SUFFIXIENT_SAMPLES, "a sample lies in the wrong bucket");
        }
        if (key != (found.escapes ? (found.key & ~FOLLOW_MASK) | index->escape : found.key) ||
            (i > from && key >> FOLLOW_BITS < packed_get(&index->keys, i - 1) >> FOLLOW_BITS)) {
            return section_damaged(error, SUFFIXIENT_KEYS, "a key is not its sample's, or is out of order");
        }
    }
    return true;
}

bool flat_verify(const struct suffixient *index, struct error *error) {
    int64_t buckets = INT64_C(1) << index->table_bits;
    for (int64_t before = -1, bucket = 0; bucket <= buckets && index->samples.count; bucket++) {
        uint64_t entry = packed_get(&index->table, bucket);
        uint64_t to = bucket < buckets ? packed_get(&index->table, bucket + 1) >> HINT_BITS : 0;
        if (bucket < buckets && to == entry >> HINT_BITS) {
            continue;
        }
        bool hints_right = bucket == buckets || (entry & HINT_MASK) == 0;
        for (int64_t empty = before + 1; empty < bucket; empty++) {
            hints_right &= (packed_get(&index->table, empty) & HINT_MASK) ==
                           bucket_hint(index->table_bits, index->rlz.reference.width, before, empty,
                                       bucket < buckets ? bucket : -1);
        }
        if (!hints_right) {
            return section_damaged(error, SUFFIXIENT_TABLE, "a bucket has the wrong hint");
        }
        if (!verify_bucket(index, bucket, entry >> HINT_BITS, to, error)) {
            return false;
        }
        before = bucket;
    }
    return true;
}
