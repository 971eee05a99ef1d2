#include "core/text/rlz.h"

#include "core/base/minmax.h"

static const char REFERENCE[] = "rlz.reference";
static const char STARTS[] = "rlz.starts";
static const char COPIES[] = "rlz.copies";
static const char DIRECTORY[] = "rlz.directory";

enum {
    THINNING_BITS = 2,
    /* A directory is thinned unless the reference is this many times its size. */
    WORTH_THINNING = 16,
};

/* One or two phrases a block, on average. */
static unsigned block_bits_for(uint64_t length, uint64_t phrases) {
    return bits_for(length / max_u64(phrases, 1));
}

/* The directory's entry for a block, given the entry before. */
static uint64_t directory_entry(const struct rlz *rlz, uint64_t block, uint64_t phrase) {
    while (phrase + 1 < rlz->copies.count && packed_get(&rlz->starts, phrase + 1) <= block << rlz->block_bits) {
        phrase++;
    }
    return phrase;
}

ALWAYS_INLINE void unpack(const uint8_t *bytes, unsigned bits, uint64_t from, size_t count, uint16_t *out) {
    const unsigned step = PACKED_MAX_WIDTH / bits;
    const unsigned mask = (1U << bits) - 1;
    size_t at = 0;
    for (; at + step <= count; at += step) {
        uint64_t word = bits_from(bytes, (from + at) * bits);
#pragma GCC unroll 28
        for (unsigned i = 0; i < step; i++) {
            out[at + i] = word >> i * bits & mask;
        }
    }
    for (uint64_t word = bits_from(bytes, (from + at) * bits); at < count; at++, word >>= bits) {
        out[at] = word & mask;
    }
}

void rlz_extract(const struct rlz *rlz, uint64_t from, size_t count, uint16_t *out) {
    unsigned bits = rlz->reference.width;
    for (uint64_t number = count ? rlz_locate(rlz, from) : 0; count; number++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, bits, number);
        uint64_t offset = from - phrase.start;
        size_t taken = min_u64(count, phrase.copied - offset);
        if (bits == 2) {
            unpack(rlz->reference.bytes, 2, phrase.source + offset, taken, out);
        } else {
            unpack(rlz->reference.bytes, bits, phrase.source + offset, taken, out);
        }
        if (taken < count) {
            out[taken++] = phrase.symbol;
        }
        from += taken;
        out += taken;
        count -= taken;
    }
}

static bool add_directory(struct rlz *rlz, struct sections *sections, unsigned block_bits, struct error *error) {
    uint64_t count = rlz->copies.count;
    rlz->block_bits = block_bits;
    if (!packed_create(&rlz->directory, sections, DIRECTORY, (packed_get(&rlz->starts, count) >> block_bits) + 2,
                       bits_for(count), error)) {
        return false;
    }
    for (uint64_t block = 0, phrase = 0; block < rlz->directory.count; block++) {
        phrase = directory_entry(rlz, block, phrase);
        packed_set(&rlz->directory, block, phrase);
    }
    return true;
}

bool rlz_create(struct rlz *rlz, struct sections *sections, enum alphabet alphabet, const uint8_t *reference,
                uint64_t reference_length, const struct rlz_phrase *phrases, uint64_t count, struct error *error) {
    unsigned bits = alphabet_bits(alphabet);
    uint64_t length = count ? phrases[count - 1].start + phrases[count - 1].copied + 1 : 0;
    if (!packed_create(&rlz->reference, sections, REFERENCE, reference_length, bits, error) ||
        !packed_create(&rlz->starts, sections, STARTS, count + 1, bits_for(length), error) ||
        !packed_create(&rlz->copies, sections, COPIES, count, bits_for(reference_length) + bits + 1, error)) {
        return false;
    }
    for (uint64_t i = 0; i < reference_length; i++) {
        packed_set(&rlz->reference, i, reference[i]);
    }
    for (uint64_t i = 0; i < count; i++) {
        unsigned symbol = phrases[i].symbol == BREAK ? 1U << bits : phrases[i].symbol;
        packed_set(&rlz->starts, i, phrases[i].start);
        packed_set(&rlz->copies, i, phrases[i].source << (bits + 1) | symbol);
    }
    packed_set(&rlz->starts, count, length);
    return add_directory(rlz, sections, block_bits_for(length, count), error);
}

bool rlz_thin_directory(struct rlz *rlz, struct sections *sections, struct error *error) {
    if (rlz->directory.count * rlz->directory.width * WORTH_THINNING < rlz->reference.count * rlz->reference.width) {
        return true;
    }
    sections_remove(sections, DIRECTORY);
    return add_directory(rlz, sections, rlz->block_bits + THINNING_BITS, error);
}

static bool check_phrases(const struct rlz *rlz, uint64_t length, struct error *error) {
    unsigned bits = rlz->reference.width;
    uint64_t count = rlz->copies.count;
    if (rlz->starts.count != count + 1 || packed_get(&rlz->starts, 0) != 0 ||
        packed_get(&rlz->starts, count) != length) {
        return section_damaged(error, STARTS, "the phrases do not cover the text");
    }
    for (uint64_t i = 0; i < count; i++) {
        struct rlz_phrase phrase = rlz_phrase(rlz, bits, i);
        if (phrase.copied >= length) {
            return section_damaged(error, STARTS, "the phrases are out of order");
        }
        if (phrase.source + phrase.copied > rlz->reference.count) {
            return section_damaged(error, COPIES, "a phrase reaches past the reference");
        }
    }
    if (count && rlz_phrase(rlz, bits, count - 1).symbol != BREAK) {
        return section_damaged(error, COPIES, "the text does not end with a break");
    }
    return true;
}

bool rlz_open(struct rlz *rlz, const struct sections *sections, const struct text_shape *shape, struct error *error) {
    if (!packed_open(&rlz->reference, sections, REFERENCE, error) ||
        !packed_open(&rlz->starts, sections, STARTS, error) || !packed_open(&rlz->copies, sections, COPIES, error) ||
        !packed_open(&rlz->directory, sections, DIRECTORY, error)) {
        return false;
    }
    if (rlz->reference.width != alphabet_bits(shape->alphabet)) {
        return section_damaged(error, REFERENCE, "its width is not the alphabet's");
    }
    if (!check_phrases(rlz, shape->length, error)) {
        return false;
    }
    rlz->block_bits = block_bits_for(shape->length, rlz->copies.count);
    rlz->block_bits += rlz->directory.count != (shape->length >> rlz->block_bits) + 2 ? THINNING_BITS : 0;
    if (rlz->directory.count != (shape->length >> rlz->block_bits) + 2) {
        return section_damaged(error, DIRECTORY, "its size does not fit the text");
    }
    for (uint64_t block = 0, phrase = 0; block < rlz->directory.count; block++) {
        phrase = directory_entry(rlz, block, phrase);
        if (packed_get(&rlz->directory, block) != phrase) {
            return section_damaged(error, DIRECTORY, "an entry names the wrong phrase");
        }
    }
    return true;
}

void rlz_remove(struct sections *sections) {
    sections_remove(sections, REFERENCE);
    sections_remove(sections, STARTS);
    sections_remove(sections, COPIES);
    sections_remove(sections, DIRECTORY);
}

uint64_t rlz_estimate(const struct text *text) {
    unsigned bits = alphabet_bits(text->shape.alphabet);
    return (text->novelty.novel_symbols * bits +
            text->novelty.phrases * (3 * bits_for(text->shape.length) + bits + 1)) /
           8;
}
