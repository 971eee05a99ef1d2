/*
 * Sequence may have any case, digits, blanks and a few signs, and every English word is nearly a peptide. So no one
 * byte marks text. These do: a word that programs print, words with both punctuation and blanks, markup, columns of
 * numbers, or short words that are unlike the line above them.
 */
#include "store/input/detect/stray_text.h"

#include <stdlib.h>

enum {
    LONGEST_WORD = 24,
    /* GenBank and UniProt print sequences in such groups. */
    GROUP_SIZE = 10,
    /* Of the line above, or of the letters that a message follows with no line end. */
    CONTEXT_SIZE = 16,
};

#define LETTER(letter) (UINT32_C(1) << ((letter) - 'a'))

/* Sets of letters, in either case. */
enum {
    BASES = LETTER('a') | LETTER('c') | LETTER('g') | LETTER('t') | LETTER('u') | LETTER('n') | LETTER('x'),
    NOT_IUPAC = LETTER('e') | LETTER('f') | LETTER('i') | LETTER('j') | LETTER('l') | LETTER('o') | LETTER('p') |
                LETTER('q') | LETTER('z'),
    RARE_IN_PROTEIN = LETTER('b') | LETTER('j') | LETTER('o') | LETTER('u') | LETTER('z'),
};

/* What programs and shells print alone on a line, or in capitals. Sorted. */
static const char message_words[][12] = {
    "abort",    "aborted",   "aborting",  "bye",         "canceled",  "cancelled", "cannot",  "complete", "completed",
    "critical", "debug",     "denied",    "device",      "done",      "elapsed",   "end",     "eof",      "error",
    "errors",   "exceeded",  "exception", "exit",        "exiting",   "fail",      "failed",  "failure",  "false",
    "fatal",    "finish",    "finished",  "forbidden",   "found",     "gateway",   "hangup",  "info",     "interrupted",
    "invalid",  "killed",    "loading",   "logout",      "memory",    "message",   "missing", "none",     "null",
    "ok",       "passed",    "processed", "quit",        "reading",   "reads",     "ready",   "real",     "refused",
    "running",  "segfault",  "sequences", "skipped",     "started",   "starting",  "stopped", "success",  "terminated",
    "timeout",  "traceback", "true",      "unavailable", "undefined", "unknown",   "usage",   "warn",     "warning",
    "writing",  "written",
};

/* A run of letters. */
struct text_word {
    struct byte_span span;
    uint32_t letters;
    size_t lower_case;
};

static struct text_word word_at(const uint8_t *at, const uint8_t *end) {
    struct text_word word = {.span.at = at};
    for (; at < end && is_letter(*at); at++) {
        word.letters |= LETTER(*at | 0x20);
        word.lower_case += *at >= 'a';
    }
    word.span.end = at;
    return word;
}

static bool is_capitalised(struct text_word word) {
    return *word.span.at < 'a' && word.lower_case > 0 && word.lower_case + 1 == span_size(word.span);
}

static int compare_words(const void *a, const void *b) {
    return memcmp(a, b, sizeof *message_words);
}

static bool is_message_word(struct byte_span word) {
    char key[sizeof *message_words] = {0};
    if (span_size(word) >= sizeof key) {
        return false;
    }
    for (size_t i = 0; i < span_size(word); i++) {
        key[i] = (char)(word.at[i] | 0x20);
    }
    return bsearch(key, message_words, sizeof message_words / sizeof key, sizeof key, compare_words) != NULL;
}

/* What the sequence so far looks like. */
enum text_context {
    AFTER_UNKNOWN,
    /* Or bases, where a protein could go on. */
    AFTER_CAPITALS,
    AFTER_BASES,
};

static const uint8_t *letters_before(const uint8_t *from, const uint8_t *end) {
    const uint8_t *at = end;
    while (at > from && end - at < CONTEXT_SIZE && is_letter(at[-1])) {
        at--;
    }
    return at;
}

static const uint8_t *end_of_line_above(const uint8_t *from, const uint8_t *at) {
    while (at > from && (is_line_end(at[-1]) || at[-1] == '*')) {
        at--;
    }
    return at;
}

/* By the letters that end at `end`, and the line above if they are few. The bytes from `from` on can be seen. */
static enum text_context context_of(const uint8_t *from, const uint8_t *end, bool dna) {
    struct text_word word = word_at(letters_before(from, end), end);
    size_t size = span_size(word.span);
    bool whole_line = word.span.at > from && is_line_end(word.span.at[-1]);
    if (size < 4 && whole_line) {
        end = end_of_line_above(from, word.span.at);
        struct text_word above = word_at(letters_before(from, end), end);
        word.letters |= above.letters;
        word.lower_case += above.lower_case;
        size = span_size(above.span);
        whole_line = false;
    }
    if (size < (whole_line ? 4 : GROUP_SIZE)) {
        return AFTER_UNKNOWN;
    }
    if ((word.letters & ~BASES) == 0) {
        return dna ? AFTER_BASES : AFTER_CAPITALS;
    }
    return word.lower_case == 0 ? AFTER_CAPITALS : AFTER_UNKNOWN;
}

/* A database of proteins has every short word as some record's last line, "END" and "FAILED" among them. */
static bool is_sure_message(struct text_word word, enum text_context context) {
    size_t size = span_size(word.span);
    bool unlike_protein = size >= 7 || (size >= 4 && (word.letters & RARE_IN_PROTEIN)) ||
                          (size >= 4 && is_capitalised(word)) ||
                          (size >= 2 && context == AFTER_CAPITALS && (word.letters & LETTER('o')));
    bool unlike_bases = context == AFTER_BASES && (word.letters & ~BASES);
    return (unlike_protein || unlike_bases || (size >= 4 && context == AFTER_CAPITALS && word.lower_case == size)) &&
           is_message_word(word.span);
}

/* Whether a word is written as in prose, with a letter that the sequence should not have. */
static bool stands_out(struct text_word word, enum text_context context) {
    size_t size = span_size(word.span);
    if (size < 2 || size > LONGEST_WORD || word.lower_case < 2) {
        return false;
    }
    if (context == AFTER_BASES) {
        return word.letters & NOT_IUPAC;
    }
    /* What is masked in a protein has few different letters. */
    bool verb = __builtin_popcount(word.letters) >= 6 && is_capitalised(word) &&
                (memcmp(word.span.end - 3, "ing", 3) == 0 || memcmp(word.span.end - 3, "ted", 3) == 0);
    return verb || (word.lower_case + (*word.span.at < 'a') == size && (word.letters & RARE_IN_PROTEIN));
}

/* What a line is made of. */
struct text_counts {
    size_t letters;
    size_t digits;
    /* Other than those that sequences have: gaps, stops and the primes of 5' and 3'. */
    size_t signs;
    size_t non_ascii;
    /* Runs of blanks between other things. */
    size_t spaces;
    /* Tabs between two numbers. */
    size_t number_columns;
    size_t words;
    /* Words that are not DNA. Of those with a letter that is no IUPAC code, the counts by case follow. */
    size_t other_words;
    size_t lower_case_words;
    size_t capitalised_words;
    size_t upper_case_words;
    /* Those that stand out. */
    size_t odd_words;
    size_t odd_letters;
    uint32_t odd_set;
    bool has_message;
};

static void count_word(struct text_counts *counts, struct text_word word, enum text_context context) {
    size_t size = span_size(word.span);
    counts->letters += size;
    counts->words++;
    if ((word.letters & ~BASES) == 0 ||
        ((word.lower_case == 0 || size >= GROUP_SIZE) && (word.letters & NOT_IUPAC) == 0)) {
        return;
    }
    counts->other_words++;
    counts->has_message |=
        is_sure_message(word, context) || (counts->spaces > 0 && size >= 5 && is_message_word(word.span));
    if ((word.letters & NOT_IUPAC) == 0) {
        return;
    }
    counts->lower_case_words += word.lower_case > 1;
    counts->capitalised_words += size >= 3 && is_capitalised(word);
    counts->upper_case_words += word.lower_case == 0 && size > 1;
    if (stands_out(word, context)) {
        counts->odd_words++;
        counts->odd_letters += size;
        counts->odd_set |= word.letters;
    }
}

static bool is_sequence_sign(uint8_t byte) {
    return byte == '-' || byte == '.' || byte == '*' || byte == '?' || byte == '~' || byte == '\'';
}

/* Count what is no letter, and return its size. */
static size_t count_other(struct text_counts *counts, const uint8_t *at, struct byte_span line) {
    size_t blank = utf8_blank(at, line.end - at);
    if (blank) {
        const uint8_t *next = at + blank;
        counts->spaces += next < line.end && !is_blank(*next) && counts->letters + counts->digits + counts->signs > 0;
        counts->number_columns += *at == '\t' && at > line.at && is_digit(at[-1]) && next < line.end && is_digit(*next);
        return blank;
    }
    if (*at < 0x80) {
        counts->digits += is_digit(*at);
        counts->signs += !is_digit(*at) && !is_sequence_sign(*at);
        return 1;
    }
    /* Word processors turn gaps and primes into the dashes and quotes from U+2010 on. */
    size_t size = utf8_character(at, line.end - at);
    counts->non_ascii += size != 3 || at[0] != 0xe2 || at[1] != 0x80;
    return size ? size : 1;
}

/* Where a message follows letters with no line end between: before the lower case at their end, and its capital. */
static struct text_word last_word_of(struct text_word run) {
    const uint8_t *at = run.span.end;
    while (at > run.span.at && at[-1] >= 'a') {
        at--;
    }
    return word_at(at - (at > run.span.at), run.span.end);
}

static bool ends_in_message(struct text_word run, const uint8_t *from, bool dna) {
    struct text_word word = last_word_of(run);
    if (span_size(word.span) < 4 || word.span.at == run.span.at) {
        return false;
    }
    enum text_context context = context_of(from, word.span.at, dna);
    if (context != AFTER_BASES) {
        return (span_size(word.span) >= 6 || (word.letters & RARE_IN_PROTEIN)) && is_message_word(word.span);
    }
    return is_message_word(word.span) || is_message_word((struct byte_span){word.span.at + 1, word.span.end}) ||
           (stands_out(word, context) && __builtin_popcount(word.letters & ~BASES) >= 4);
}

/* A long run of letters starts the line: the sequence that was being written, and perhaps a message's first word. */
static enum text_context count_interrupted(struct text_counts *counts, struct text_word run, const uint8_t *from,
                                           bool followed, bool dna) {
    struct text_word word = last_word_of(run);
    bool has_word = followed && word.lower_case >= 2 && span_size(word.span) + GROUP_SIZE <= span_size(run.span);
    enum text_context context = context_of(from, has_word ? word.span.at : run.span.end, dna);
    counts->other_words += (run.letters & NOT_IUPAC) != 0;
    counts->letters += GROUP_SIZE;
    counts->words++;
    if (has_word && context != AFTER_UNKNOWN) {
        count_word(counts, word, context);
    }
    return context;
}

/* How blanks divide a line, numbers aside. */
enum spacing {
    SPACING_NONE,
    /* Two parts that could be a codon or a group, and the rest. */
    SPACING_UNSURE,
    SPACING_GROUPS,
    SPACING_UNEVEN,
};

/* If the line's start is out of sight, its first part is left out. */
static enum spacing spacing_of(struct byte_span line, bool cut) {
    size_t parts = 0;
    size_t group = 0;
    size_t last = 0;
    for (const uint8_t *at = line.at; at < line.end; at++, cut = false) {
        size_t size = 0;
        for (; at < line.end && !is_blank(*at); at++) {
            size += !is_digit(*at);
        }
        if (size > 0 && !cut) {
            group = parts++ ? group : size;
            if (size > group || (parts > 1 && last != group)) {
                return SPACING_UNEVEN;
            }
            last = size;
        }
        if (at == line.end) {
            break;
        }
    }
    if (parts == 2) {
        return group == 3 || group % GROUP_SIZE == 0 ? SPACING_UNSURE : SPACING_UNEVEN;
    }
    return parts > 2 ? SPACING_GROUPS : SPACING_NONE;
}

static bool has_prose(const struct text_counts *counts, enum spacing spacing, enum text_context context) {
    bool odd = counts->odd_words > 0 && counts->odd_letters * 4 >= counts->letters;
    bool uneven = spacing == SPACING_UNEVEN;
    if (uneven && counts->lower_case_words > 1 && (counts->capitalised_words > 0 || counts->odd_words > 0)) {
        return true;
    }
    if (spacing == SPACING_NONE && counts->signs == 0) {
        return odd && ((context != AFTER_UNKNOWN && counts->capitalised_words > 0 && counts->odd_letters >= 4) ||
                       (context == AFTER_BASES && __builtin_popcount(counts->odd_set & ~BASES) >= 3));
    }
    switch (context) {
    case AFTER_BASES:
        return odd || (uneven && counts->upper_case_words > 1);
    case AFTER_CAPITALS:
        return (odd && spacing != SPACING_GROUPS) ||
               (uneven && counts->lower_case_words > 1 && counts->upper_case_words == 0);
    default:
        return odd && (uneven || counts->signs > 0);
    }
}

static bool is_text(const struct text_counts *counts, struct byte_span line, bool cut, enum text_context context) {
    if (counts->has_message || (counts->non_ascii >= 4 && counts->non_ascii > counts->letters) ||
        (counts->number_columns > 0 && counts->letters > 0)) {
        return true;
    }
    /* Times, percentages and rules. */
    if (counts->signs > 0 && counts->signs + counts->digits > 2 * counts->letters + 1) {
        return true;
    }
    if (counts->other_words == 0) {
        return false;
    }
    while (is_blank(*line.at)) {
        line.at++;
    }
    /* A peptide may start with a modification in square brackets. */
    uint8_t first = cut ? 0 : *line.at;
    bool markup = first == '<' || first == '{' || first == '\033' || (first == '/' && counts->signs > 1) ||
                  (first == '[' && counts->words == 1);
    return markup || (counts->signs > 0 && counts->spaces > 0) ||
           (counts->lower_case_words + counts->upper_case_words > 0 &&
            has_prose(counts, spacing_of(line, cut), context));
}

struct byte_span line_around(const uint8_t *at, const uint8_t *end) {
    struct byte_span line = {at, end};
    while (line.at > at - WINDOW_HISTORY && !is_line_end(line.at[-1])) {
        line.at--;
    }
    return line;
}

/* As GenBank prints DNA, which is by far the commonest line with blanks. */
static bool is_numbered_dna(struct byte_span line) {
    uint8_t other = 0;
    for (const uint8_t *at = line.at; at < line.end; at++) {
        uint8_t small = *at | 0x20;
        other |= !((*at == ' ') | is_digit(*at) | (small == 'a') | (small == 'c') | (small == 'g') | (small == 't') |
                   (small == 'n'));
    }
    return !other;
}

bool is_stray_text(const uint8_t *at, const uint8_t *end, bool dna) {
    const uint8_t *from = at - WINDOW_HISTORY;
    struct byte_span line = line_around(at, end);
    if (is_numbered_dna(line)) {
        return false;
    }
    enum text_context context = context_of(from, end_of_line_above(from, line.at), dna);
    struct text_counts counts = {0};
    for (const uint8_t *next = line.at; next < end;) {
        if (!is_letter(*next)) {
            next += count_other(&counts, next, line);
            continue;
        }
        struct text_word word = word_at(next, end);
        counts.has_message |= ends_in_message(word, from, dna);
        if (counts.words == 0 && (next == from || span_size(word.span) > LONGEST_WORD)) {
            context = count_interrupted(&counts, word, from, word.span.end < end, dna);
        } else {
            count_word(&counts, word, context);
        }
        next = word.span.end;
    }
    return is_text(&counts, line, line.at == from, context);
}

bool odd_line_end_is_sequence(const uint8_t *end, bool dna) {
    const uint8_t *last = end - (end[-1] == '*');
    const uint8_t *at = last;
    uint32_t letters = 0;
    size_t lower_case = 0;
    for (; last - at < CONTEXT_SIZE && is_letter(at[-1]); at--) {
        letters |= LETTER(at[-1] | 0x20);
        lower_case += at[-1] >= 'a';
    }
    if (last - at == CONTEXT_SIZE && (lower_case == 0 || lower_case == CONTEXT_SIZE || !(letters & NOT_IUPAC))) {
        return true;
    }
    if (is_line_end(at[-1]) &&
        (!(letters & ~BASES) || (lower_case == 0 && !is_message_word((struct byte_span){at, last})))) {
        return true;
    }
    return !is_stray_text(end, end, dna);
}

bool is_colour_space(struct byte_span line) {
    bool primer = line.at < line.end && is_plain_base(*line.at);
    size_t colours = 0;
    for (const uint8_t *at = line.at + primer; at < line.end && !is_blank(*at); at++) {
        if ((*at < '0' || *at > '4') && *at != '.') {
            return false;
        }
        colours += *at != '.';
    }
    return colours >= (primer ? 3 : 10);
}

bool is_quality_numbers(struct byte_span line) {
    int64_t before = -1;
    bool rising = true;
    for (const uint8_t *at = line.at; at < line.end;) {
        if (is_blank(*at) || (*at == '-' && at + 1 < line.end && at[1] == '1')) {
            at++;
            continue;
        }
        int64_t number = 0;
        const uint8_t *start = at;
        for (; at < line.end && is_digit(*at) && at - start < 3; at++) {
            number = 10 * number + (*at - '0');
        }
        if (at == start || at - start > 2) {
            return false;
        }
        /* The last number may be cut short. */
        rising &= number > before || (at == line.end && span_size(line) >= STRAY_LOOKAHEAD);
        before = number;
    }
    return !rising;
}

static bool has_sequence(const char *text) {
    enum {
        LEAST_BASES = 10,
        LEAST_RESIDUES = 20
    };
    const uint8_t *end = (const uint8_t *)text + strlen(text);
    for (const uint8_t *at = (const uint8_t *)text; at < end;) {
        struct text_word word = word_at(at, end);
        size_t size = span_size(word.span);
        if (size >= ((word.letters & ~BASES) == 0 ? LEAST_BASES : LEAST_RESIDUES)) {
            return true;
        }
        at += size + (size == 0);
    }
    return false;
}

bool header_has_sequence(const char *name, const char *description) {
    return has_sequence(name) || has_sequence(description);
}
