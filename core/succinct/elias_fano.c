#include "core/succinct/elias_fano.h"

#include "core/base/minmax.h"
#include "core/succinct/section_name.h"

enum {
    SAMPLE_RATE = 128
};

static uint64_t sample_count(uint64_t count) {
    return (count + SAMPLE_RATE - 1) / SAMPLE_RATE + 1;
}

/** What a sample should be, given the one before it. */
static uint64_t find_sample(const struct bit_vector *high, uint64_t sample, uint64_t block) {
    while (block < high->count / BIT_BLOCK_BITS &&
           bit_block_ones_before(&high->blocks[block + 1], 0) <= sample * SAMPLE_RATE) {
        block++;
    }
    return block;
}

uint64_t elias_fano_select(const struct elias_fano *sequence, uint64_t index) {
    uint64_t low = packed_get(&sequence->low, index);
    uint64_t first = packed_get(&sequence->samples, index / SAMPLE_RATE);
    uint64_t last = packed_get(&sequence->samples, index / SAMPLE_RATE + 1);
    return (bit_vector_select(&sequence->high, index, first, last) - index) << sequence->low.width | low;
}

bool elias_fano_create(struct elias_fano *sequence, struct sections *sections, const char *name, uint64_t count,
                       uint64_t bound, struct error *error) {
    unsigned width = min_u64(bits_for(bound / max_u64(count, 1) / 2), PACKED_MAX_WIDTH);
    uint64_t bits = count + (bound >> width);
    return packed_create(&sequence->low, sections, SECTION_PART(name, "low"), count, width, error) &&
           bit_vector_create(&sequence->high, sections, SECTION_PART(name, "high"), bits, error) &&
           packed_create(&sequence->samples, sections, SECTION_PART(name, "samples"), sample_count(count),
                         bits_for(bits / BIT_BLOCK_BITS), error);
}

void elias_fano_set(struct elias_fano *sequence, uint64_t index, uint64_t item) {
    packed_set(&sequence->low, index, item & sequence->low.mask);
    bit_vector_set(&sequence->high, index + (item >> sequence->low.width));
}

void elias_fano_finish(struct elias_fano *sequence) {
    bit_vector_finish(&sequence->high);
    for (uint64_t sample = 0, block = 0; sample < sequence->samples.count; sample++) {
        block = find_sample(&sequence->high, sample, block);
        packed_set(&sequence->samples, sample, block);
    }
}

bool elias_fano_open(struct elias_fano *sequence, const struct sections *sections, const char *name,
                     struct error *error) {
    if (!packed_open(&sequence->low, sections, SECTION_PART(name, "low"), error) ||
        !bit_vector_open(&sequence->high, sections, SECTION_PART(name, "high"), error) ||
        !packed_open(&sequence->samples, sections, SECTION_PART(name, "samples"), error)) {
        return false;
    }
    if (sequence->high.ones != sequence->low.count || sequence->samples.count != sample_count(sequence->low.count)) {
        return section_damaged(error, SECTION_PART(name, "low"), "its count does not fit the high bits");
    }
    for (uint64_t sample = 0, block = 0; sample < sequence->samples.count; sample++) {
        block = find_sample(&sequence->high, sample, block);
        if (packed_get(&sequence->samples, sample) != block) {
            return section_damaged(error, SECTION_PART(name, "samples"), "a sample does not fit the high bits");
        }
    }
    return true;
}
