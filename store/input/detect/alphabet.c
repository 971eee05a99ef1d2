#include "store/input/detect/alphabet.h"

#include "store/input/records/record.h"

#include <errno.h>
#include <inttypes.h>

enum {
    /* So many letters other than N and X tell DNA from protein. */
    SURE_LETTERS = 50,
    /* Counting stops here, which keeps it cheap beside reading a small genome. */
    AMPLE_LETTERS = 4096,
    /* A header further down than so many lines, comments aside, is part of some document. */
    MAX_TITLE_LINES = 20,
    GENBANK_GROUP = 10,
};

/* Counts over the lines that stand where sequences would. */
struct letter_counts {
    uint64_t letters[26];
    /* Letters other than N and X, which pad both kinds of sequence and so say nothing. */
    uint64_t evidence;
    uint64_t sequence_bytes;
    uint64_t other_bytes;
    bool has_quality;
    /* The first line after a header is sequence beyond fair doubt. The parser will refuse any text that follows. */
    bool starts_as_sequence;
};

/* Prose and code have punctuation, or lower-case words of uneven length that are not made of bases. */
static bool looks_like_sequence(struct byte_span line) {
    size_t bases = 0;
    size_t letters = 0;
    size_t strange = 0;
    size_t word = 0;
    bool lower_case = false;
    bool uneven = false;
    for (const uint8_t *at = line.at; at < line.end; at++) {
        if (is_letter(*at)) {
            uneven |= word > 0 && is_blank(at[-1]) && word != GENBANK_GROUP;
            word = word > 0 && !is_blank(at[-1]) ? word + 1 : 1;
            letters++;
            bases += is_plain_base(*at);
            lower_case |= *at >= 'a';
        } else {
            strange += !is_blank(*at) && (*at < '0' || *at > '9') && (*at == 0 || !strchr("-*.?~", *at));
        }
    }
    if (letters > 0 && bases * 10 >= letters * 9) {
        return true;
    }
    return strange * 10 <= span_size(line) && !(uneven && lower_case);
}

static bool is_surely_sequence(struct byte_span line) {
    size_t bases = 0;
    size_t capitals = 0;
    while (line.end > line.at && (is_blank(line.end[-1]) || line.end[-1] == '*')) {
        line.end--;
    }
    for (const uint8_t *at = line.at; at < line.end; at++) {
        if (!is_letter(*at)) {
            return false;
        }
        bases += is_plain_base(*at);
        capitals += *at < 'a';
    }
    size_t size = span_size(line);
    return (bases == size && size >= 4) || (capitals == size && size >= GENBANK_GROUP) || size >= SURE_LETTERS;
}

static void count_line(struct letter_counts *counts, struct byte_span line) {
    /* As the parser does, end at a header that cat has joined to the line. */
    const uint8_t *header = memchr(line.at, '>', span_size(line));
    line.end = header ? header : line.end;
    counts->starts_as_sequence |= counts->sequence_bytes + counts->other_bytes == 0 && is_surely_sequence(line);
    if (!looks_like_sequence(line)) {
        counts->other_bytes += span_size(line);
        return;
    }
    counts->sequence_bytes += span_size(line);
    if (counts->starts_as_sequence && counts->other_bytes > counts->sequence_bytes / 2) {
        return;
    }
    for (const uint8_t *at = line.at; at < line.end; at++) {
        if (is_letter(*at)) {
            uint8_t letter = *at | 0x20;
            counts->letters[letter - 'a']++;
            counts->evidence += letter != 'n' && letter != 'x';
        }
    }
}

static uint64_t count_of(const struct letter_counts *counts, const char *letters) {
    uint64_t count = 0;
    for (; *letters; letters++) {
        count += counts->letters[*letters - 'a'];
    }
    return count;
}

static bool mostly_bases(const struct letter_counts *counts) {
    return count_of(counts, "acgtun") > 0 && count_of(counts, "acgtu") * 10 >= counts->evidence * 9;
}

/*
 * Real proteins are a quarter A, C, G and T, and a third letters that are no IUPAC code. Without those, a sequence is
 * DNA that is rich in ambiguity codes, unless it is short enough to be a peptide by chance.
 */
static enum alphabet alphabet_of(const struct letter_counts *counts) {
    uint64_t bases = count_of(counts, "acgtu");
    uint64_t all = counts->evidence;
    bool all_iupac = count_of(counts, "efijlopqz") == 0;
    bool dna = bases * 10 >= all * 9 || (all_iupac && (bases * 2 >= all || (all >= 12 && bases * 4 >= all)));
    return dna ? ALPHABET_DNA : ALPHABET_PROTEIN;
}

/* The text starts at a header. Qualities are skipped by their length, as the parser does. */
static struct letter_counts count_letters(struct byte_span text) {
    struct letter_counts counts = {0};
    uint64_t number = 0;
    size_t length = 0;
    bool in_quality = false;
    for (struct byte_span line; counts.evidence < AMPLE_LETTERS && span_next_line(&text, &line, &number);) {
        if (in_quality && length > 0) {
            length -= span_size(line) < length ? span_size(line) : length;
        } else if (span_is_header(line)) {
            length = 0;
            in_quality = false;
        } else if (span_starts(line, "+")) {
            in_quality = counts.has_quality = true;
        } else if (!span_is_comment(line)) {
            length += span_size(line);
            count_line(&counts, line);
        }
    }
    return counts;
}

static struct alphabet_guess judge_records(struct byte_span text) {
    struct letter_counts counts = count_letters(text);
    /* Many languages start lines with '@'. FASTQ that is cut short before its first quality still has bases. */
    bool doubtful = *text.at == '@' && !counts.has_quality && !mostly_bases(&counts);
    /* A read's tags can make its header longer than any sample. */
    doubtful &= counts.sequence_bytes + counts.other_bytes > 0 || span_size(text) < READER_MAX_NAME;
    if (doubtful || (counts.other_bytes > counts.sequence_bytes && !counts.starts_as_sequence)) {
        return (struct alphabet_guess){CONTENT_OTHER, ALPHABET_BYTES, .sure = true, .wants_more = doubtful};
    }
    bool sure = counts.evidence >= SURE_LETTERS;
    return (struct alphabet_guess){CONTENT_RECORDS, alphabet_of(&counts), .sure = sure, .wants_more = !sure};
}

/* Mail and Markdown quote with '>', so what follows must be sequence beyond fair doubt. */
static bool records_start_at(struct byte_span text) {
    struct letter_counts counts = count_letters(text);
    if (counts.other_bytes > counts.sequence_bytes || counts.evidence == 0) {
        return false;
    }
    if (mostly_bases(&counts)) {
        return true;
    }
    struct byte_span line;
    uint64_t number = 0;
    span_next_line(&text, &line, &number);
    span_next_line(&text, &line, &number);
    bool capitals = span_size(line) >= 5;
    for (const uint8_t *at = line.at; at < line.end; at++) {
        capitals &= *at < 'a';
    }
    return capitals || (counts.other_bytes == 0 && span_size(line) >= SURE_LETTERS);
}

static struct alphabet_guess judge_headerless(struct byte_span text) {
    uint64_t bases = 0;
    for (const uint8_t *at = text.at; at < text.end;) {
        bool base = is_plain_base(*at);
        size_t size = base || is_line_end(*at) ? 1 : utf8_blank(at, text.end - at);
        if (size == 0) {
            return (struct alphabet_guess){.content = CONTENT_OTHER, .alphabet = ALPHABET_BYTES, .sure = true};
        }
        bases += base;
        at += size;
    }
    return (struct alphabet_guess){bases ? CONTENT_PLAIN_DNA : CONTENT_BLANK, ALPHABET_DNA,
                                   .sure = bases >= SURE_LETTERS, .wants_more = true};
}

struct alphabet_guess guess_alphabet(struct byte_span text) {
    struct byte_span rest = text;
    uint64_t number = 1;
    uint64_t title_line = 0;
    size_t titles = 0;
    for (struct byte_span line; titles <= MAX_TITLE_LINES && span_next_line(&rest, &line, &number);) {
        struct byte_span records = {line.at, text.end};
        bool header = span_is_header(line);
        if (header && titles == 0) {
            return judge_records(records);
        }
        if (header && records_start_at(records)) {
            return (struct alphabet_guess){.content = CONTENT_TITLED, .title_line = title_line, .header_line = number};
        }
        if (!span_is_comment(line) && titles++ == 0) {
            title_line = number;
        }
    }
    struct alphabet_guess guess = judge_headerless(text);
    guess.wants_more |= titles == 0;
    return guess;
}

bool refuse_title(uint64_t title_line, uint64_t header_line, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": a title or other text above the first header, which is on line %" PRIu64
                     "; delete it, or start it with '#'",
                     title_line, header_line);
}
