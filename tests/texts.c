#include "tests/texts.h"

#include "core/base/letters.h"
#include "core/base/minmax.h"
#include "tests/random.h"
#include "tests/unit.h"

static uint8_t random_letter(uint64_t *seed, enum alphabet alphabet) {
    return alphabet_letter(alphabet, random_below(seed, alphabet_size(alphabet)));
}

static void fill_fibonacci(uint8_t a, uint8_t b, uint8_t *letters, size_t length) {
    for (size_t from = 0, to = 0; to < length; from++) {
        bool is_a = from == 0 || letters[from] == a;
        letters[to++] = a;
        if (is_a && to < length) {
            letters[to++] = b;
        }
    }
}

/* Each letter repeats the one `period` before, apart from an edit about once in `rarity`. */
static void fill_repeats(uint64_t *seed, enum alphabet alphabet, size_t period, size_t rarity, uint8_t *letters,
                         size_t length) {
    for (size_t i = 0; i < length; i++) {
        bool edit = random_below(seed, rarity) == 0;
        if (edit && random_below(seed, 4) == 0) {
            period = max_u64(period + random_below(seed, 5), 3) - 2;
        }
        letters[i] = i < period || edit ? random_letter(seed, alphabet) : letters[i - period];
    }
}

void text_generate(uint64_t *seed, enum text_kind kind, enum alphabet alphabet, uint8_t *letters, size_t length) {
    unsigned size = alphabet_size(alphabet);
    unsigned first = random_below(seed, size);
    uint8_t a = alphabet_letter(alphabet, first);
    uint8_t b = alphabet_letter(alphabet, (first + 1 + random_below(seed, size - 1)) % size);
    if (kind == TEXT_FIBONACCI) {
        fill_fibonacci(a, b, letters, length);
    } else if (kind == TEXT_THUE_MORSE) {
        for (size_t i = 0; i < length; i++) {
            letters[i] = __builtin_parityll(i) ? b : a;
        }
    } else if (kind == TEXT_PERIODIC) {
        fill_repeats(seed, alphabet, 1 + random_below(seed, 7), length + 1, letters, length);
    } else {
        size_t period = kind == TEXT_RANDOM ? length : 1 + length / (2 + random_below(seed, 8));
        fill_repeats(seed, alphabet, period, 20 + random_below(seed, 200), letters, length);
    }
}

void pattern_generate(uint64_t *seed, enum alphabet alphabet, struct string text, uint8_t *pattern, size_t length) {
    size_t longest = 1 + random_below(seed, UINT64_C(1) << random_below(seed, 15));
    for (size_t at = 0; at < length;) {
        size_t count = min_u64(1 + random_below(seed, longest), min_u64(length - at, text.length));
        const uint8_t *source = text.letters + random_below(seed, text.length - count + 1);
        bool reverse = alphabet == ALPHABET_DNA && random_below(seed, 3) == 0;
        uint8_t lower = alphabet != ALPHABET_BYTES && random_below(seed, 8) == 0 ? 0x20 : 0;
        for (size_t i = 0; i < count; i++) {
            uint8_t letter =
                reverse ? alphabet_letter(alphabet, 3 - alphabet_code(alphabet, source[count - 1 - i])) : source[i];
            pattern[at++] = letter | lower;
        }
        if (at < length && (count == 0 || random_below(seed, 2))) {
            pattern[at++] =
                longest < 100 && random_below(seed, 16) == 0 ? random_below(seed, 256) : random_letter(seed, alphabet);
        }
    }
}

void builder_feed(struct builder *builder, enum alphabet alphabet, const struct string *records, size_t count) {
    struct error error;
    for (size_t i = 0; i < count; i++) {
        for (size_t at = 0; at < records[i].length;) {
            size_t span = alphabet_span(alphabet, records[i].letters + at, records[i].length - at);
            assert_true(builder_append(builder, records[i].letters + at, span, &error));
            assert_true(builder_break(builder, &error));
            at += span + 1;
        }
    }
}
