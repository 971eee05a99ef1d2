#include "store/input/detect/alphabet.h"

#include <errno.h>
#include <inttypes.h>

enum {
    /* So many letters other than N and X tell DNA from protein. */
    SURE_LETTERS = 50,
    /* The census stops here, which keeps it cheap beside reading a small genome. */
    AMPLE_LETTERS = 4096,
    /* A header further down than so many lines, comments aside, is part of some document. */
    MAX_TITLE_LINES = 20,
    GENBANK_GROUP = 10,
};

/* Counts over the lines that stand where sequences would. */
struct census {
    uint64_t letters[26];
    /* Letters other than N and X, which pad both kinds of sequence and so say nothing. */
    uint64_t evidence;
    uint64_t sequence_bytes;
    uint64_t other_bytes;
    bool has_quality;
};

/* Prose and code have punctuation, or lower-case words of uneven length that are not made of bases. */
static bool looks_like_sequence(struct span line) {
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

static void count_line(struct census *census, struct span line) {
    /* As the parser does, end at a header that cat has joined to the line. */
    const uint8_t *header = memchr(line.at, '>', span_size(line));
    line.end = header ? header : line.end;
    if (!looks_like_sequence(line)) {
        census->other_bytes += span_size(line);
        return;
    }
    census->sequence_bytes += span_size(line);
    for (const uint8_t *at = line.at; at < line.end; at++) {
        if (is_letter(*at)) {
            uint8_t letter = *at | 0x20;
            census->letters[letter - 'a']++;
            census->evidence += letter != 'n' && letter != 'x';
        }
    }
}

static uint64_t count_of(const struct census *census, const char *letters) {
    uint64_t count = 0;
    for (; *letters; letters++) {
        count += census->letters[*letters - 'a'];
    }
    return count;
}

static bool mostly_bases(const struct census *census) {
    return count_of(census, "acgtun") > 0 && count_of(census, "acgtu") * 10 >= census->evidence * 9;
}

/*
 * Real proteins are a quarter A, C, G and T, and a third letters that are no IUPAC code. Without those, a sequence is
 * DNA that is rich in ambiguity codes, unless it is short enough to be a peptide by chance.
 */
static enum alphabet alphabet_of(const struct census *census) {
    uint64_t bases = count_of(census, "acgtu");
    uint64_t all = census->evidence;
    bool all_iupac = count_of(census, "efijlopqz") == 0;
    bool dna = bases * 10 >= all * 9 || (all_iupac && (bases * 2 >= all || (all >= 12 && bases * 4 >= all)));
    return dna ? ALPHABET_DNA : ALPHABET_PROTEIN;
}

/* The text starts at a header. Qualities are skipped by their length, as the parser does. */
static struct census take_census(struct span text) {
    struct census census = {0};
    uint64_t number = 0;
    size_t length = 0;
    bool in_quality = false;
    for (struct span line; census.evidence < AMPLE_LETTERS && span_next_line(&text, &line, &number);) {
        if (in_quality && length > 0) {
            length -= span_size(line) < length ? span_size(line) : length;
        } else if (span_is_header(line)) {
            length = 0;
            in_quality = false;
        } else if (span_starts(line, "+")) {
            in_quality = census.has_quality = true;
        } else if (!span_is_comment(line)) {
            length += span_size(line);
            count_line(&census, line);
        }
    }
    return census;
}

static struct verdict judge_records(struct span text) {
    struct census census = take_census(text);
    /* Many languages start lines with '@'. FASTQ that is cut short before its first quality still has bases. */
    bool doubtful = *text.at == '@' && !census.has_quality && !mostly_bases(&census);
    if (doubtful || census.other_bytes > census.sequence_bytes) {
        return (struct verdict){CONTENT_OTHER, ALPHABET_BYTES, .sure = true, .wants_more = doubtful};
    }
    bool sure = census.evidence >= SURE_LETTERS;
    return (struct verdict){CONTENT_RECORDS, alphabet_of(&census), .sure = sure, .wants_more = !sure};
}

/* Mail and Markdown quote with '>', so what follows must be sequence beyond fair doubt. */
static bool records_start_at(struct span text) {
    struct census census = take_census(text);
    if (census.other_bytes > census.sequence_bytes || census.evidence == 0) {
        return false;
    }
    if (mostly_bases(&census)) {
        return true;
    }
    struct span line;
    uint64_t number = 0;
    span_next_line(&text, &line, &number);
    span_next_line(&text, &line, &number);
    bool capitals = span_size(line) >= 5;
    for (const uint8_t *at = line.at; at < line.end; at++) {
        capitals &= *at < 'a';
    }
    return capitals || (census.other_bytes == 0 && span_size(line) >= SURE_LETTERS);
}

static struct verdict judge_headerless(struct span text) {
    uint64_t bases = 0;
    for (const uint8_t *at = text.at; at < text.end;) {
        bool base = is_plain_base(*at);
        size_t size = base || is_line_end(*at) ? 1 : utf8_blank(at, text.end - at);
        if (size == 0) {
            return (struct verdict){.content = CONTENT_OTHER, .alphabet = ALPHABET_BYTES, .sure = true};
        }
        bases += base;
        at += size;
    }
    return (struct verdict){bases ? CONTENT_PLAIN_DNA : CONTENT_BLANK, ALPHABET_DNA, .sure = bases >= SURE_LETTERS,
                            .wants_more = true};
}

struct verdict sniff(struct span text) {
    struct span rest = text;
    uint64_t number = 1;
    uint64_t title_line = 0;
    size_t titles = 0;
    for (struct span line; titles <= MAX_TITLE_LINES && span_next_line(&rest, &line, &number);) {
        struct span records = {line.at, text.end};
        bool header = span_is_header(line);
        if (header && titles == 0) {
            return judge_records(records);
        }
        if (header && records_start_at(records)) {
            return (struct verdict){.content = CONTENT_TITLED, .title_line = title_line, .header_line = number};
        }
        if (!span_is_comment(line) && titles++ == 0) {
            title_line = number;
        }
    }
    struct verdict verdict = judge_headerless(text);
    verdict.wants_more |= titles == 0;
    return verdict;
}

bool sniff_refuse_title(uint64_t title_line, uint64_t header_line, struct error *error) {
    return error_set(error, EBADMSG,
                     "line %" PRIu64 ": a title or other text above the first header, which is on line %" PRIu64
                     "; delete it, or start it with '#'",
                     title_line, header_line);
}
