#include "tests/oracle.h"

#include "tests/automaton.h"

#include <stdlib.h>
#include <string.h>

static void *zeros(size_t count, size_t size) {
    void *memory = calloc(count + 1, size);
    if (!memory) {
        abort();
    }
    return memory;
}

struct string string_of(const char *text) {
    return (struct string){(const uint8_t *)text, strlen(text)};
}

struct oracle oracle_new(enum alphabet alphabet, bool both_strands, const struct string *records, size_t count) {
    size_t room = count;
    for (size_t i = 0; i < count; i++) {
        room += records[i].length;
    }
    uint16_t *symbols = zeros(2 * room, sizeof *symbols);
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        for (size_t at = 0; at <= records[i].length; at++) {
            unsigned code = at < records[i].length ? alphabet_code(alphabet, records[i].letters[at]) : BREAK;
            if (code != BREAK || (length && symbols[length - 1] != BREAK)) {
                symbols[length++] = code;
            }
        }
    }
    for (size_t at = length; both_strands && at < 2 * length; at++) {
        unsigned mirrored = at + 1 < 2 * length ? symbols[2 * length - 2 - at] : BREAK;
        symbols[at] = mirrored == BREAK ? BREAK : 3 - mirrored;
    }
    return (struct oracle){{alphabet, both_strands, length}, symbols};
}

void oracle_free(struct oracle *oracle) {
    free(oracle->symbols);
}

/* row[j] is how far the pattern from i on agrees with the text from j on. Any x86-64 has vectors for this type. */
__attribute__((no_sanitize("address", "thread", "undefined"))) static int16_t
next_row(const uint16_t *symbols, size_t total, uint16_t code, const int16_t *restrict below, int16_t *restrict row) {
    int16_t longest = 0;
    for (size_t j = 0; j < total; j++) {
        row[j] = (below[j + 1] + 1) & -(symbols[j] == code);
        longest = row[j] > longest ? row[j] : longest;
    }
    return longest;
}

void oracle_ms_by_table(const struct oracle *oracle, struct string pattern, uint32_t *ms) {
    if (pattern.length > INT16_MAX) {
        abort();
    }
    size_t total = text_total(&oracle->shape);
    int16_t *rows[2] = {zeros(total, sizeof(int16_t)), zeros(total, sizeof(int16_t))};
    for (size_t i = pattern.length; i-- > 0;) {
        unsigned code = alphabet_code(oracle->shape.alphabet, pattern.letters[i]);
        ms[i] = next_row(oracle->symbols, total, code == BREAK ? BREAK + 1 : code, rows[(i + 1) % 2], rows[i % 2]);
    }
    free(rows[0]);
    free(rows[1]);
}

void oracle_ms(const struct oracle *oracle, struct string pattern, uint32_t *ms) {
    enum {
        LONGEST_BY_TABLE = 256
    };
    (pattern.length <= LONGEST_BY_TABLE ? oracle_ms_by_table : automaton_ms)(oracle, pattern, ms);
}

size_t oracle_mems(const uint32_t *ms, size_t length, uint32_t min_length, struct mem *mems) {
    size_t count = 0;
    for (size_t i = 0; i < length; i++) {
        if (ms[i] >= min_length && (i == 0 || ms[i - 1] <= ms[i])) {
            mems[count++] = (struct mem){i, ms[i], 0};
        }
    }
    return count;
}

bool oracle_holds(const struct oracle *oracle, struct string pattern, struct mem mem) {
    bool reverse = mem.position & MEM_REVERSE;
    uint64_t from = mem.position & ~MEM_REVERSE;
    if ((reverse && !oracle->shape.both_strands) || from + mem.length > oracle->shape.length) {
        return false;
    }
    for (uint32_t i = 0; i < mem.length; i++) {
        unsigned code = alphabet_code(oracle->shape.alphabet, pattern.letters[mem.start + i]);
        if (code == BREAK ||
            oracle->symbols[from + (reverse ? mem.length - 1 - i : i)] != (reverse ? 3 - code : code)) {
            return false;
        }
    }
    return true;
}
