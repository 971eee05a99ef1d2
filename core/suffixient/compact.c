#include "core/suffixient/compact.h"

#include "core/construct/runs/suffix_run.h"
#include "core/text/strands.h"

uint64_t compact_hash_at(const struct text *text, unsigned node_length, unsigned table_bits, uint64_t sample) {
    uint16_t symbols[LONGEST_NODE + 1];
    text_read(text, sample - node_length, node_length + 1, symbols);
    uint64_t bases = 0;
    for (unsigned i = 0; i <= node_length; i++) {
        bases |= (uint64_t)(symbols[i] & 3) << 2 * i;
    }
    return compact_hash(bases, table_bits);
}

/* The table's items are not checked here, which would read it all. A search keeps them within the samples. */
bool compact_open(struct suffixient *index, const struct sections *sections, struct error *error) {
    if (index->shape.alphabet != ALPHABET_DNA) {
        return section_damaged(error, SBWT_SHAPE, "only dna has the compact layout");
    }
    if (!sbwt_open(&index->sbwt, sections, error) || !packed_open(&index->table, sections, COMPACT_TABLE, error) ||
        !packed_open(&index->keys, sections, COMPACT_KEYS, error) ||
        !packed_open(&index->samples, sections, COMPACT_SAMPLES, error)) {
        return false;
    }
    if (index->keys.width != COMPACT_KEY_BITS || index->keys.count != index->samples.count) {
        return section_damaged(error, COMPACT_KEYS, "it does not hold a key for each sample");
    }
    index->table_bits = bits_for(index->table.count - 1) - 1;
    return (index->table_bits < 64 - COMPACT_KEY_BITS &&
            index->table.count == (UINT64_C(1) << index->table_bits) + 1) ||
           section_damaged(error, COMPACT_TABLE, "the number of buckets is not a power of two");
}

static bool verify_bucket(const struct suffixient *index, const struct text *text, uint64_t bucket,
                          struct error *error) {
    uint64_t from = packed_get(&index->table, bucket);
    uint64_t to = packed_get(&index->table, bucket + 1);
    if (from > to || to > index->samples.count || (bucket == 0 && from) ||
        (bucket + 2 == index->table.count && to != index->samples.count)) {
        return section_damaged(error, COMPACT_TABLE, "the buckets do not divide the samples");
    }
    for (uint64_t i = from; i < to; i++) {
        uint64_t sample = packed_get(&index->samples, i);
        uint64_t key = packed_get(&index->keys, i);
        if (sample < index->sbwt.node_length || sample + 1 >= text_total(&index->shape)) {
            return section_damaged(error, COMPACT_SAMPLES, "a sample lies outside the text");
        }
        if (compact_hash_at(text, index->sbwt.node_length, index->table_bits, sample) !=
                (bucket << COMPACT_KEY_BITS | key) ||
            (i > from && key < packed_get(&index->keys, i - 1))) {
            return section_damaged(error, COMPACT_KEYS, "a key is not its sample's, or is out of order");
        }
    }
    return true;
}

bool compact_verify(const struct suffixient *index, struct error *error) {
    struct text text = {.shape = index->shape, .rlz = &index->rlz};
    for (uint64_t bucket = 0; bucket + 1 < index->table.count; bucket++) {
        if (!verify_bucket(index, &text, bucket, error)) {
            return false;
        }
    }
    return sbwt_verify(&index->sbwt, &text, error);
}
