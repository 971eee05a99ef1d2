#include "store/input/detect/format.h"

#include "core/base/minmax.h"
#include "store/input/detect/alphabet.h"
#include "store/input/detect/unsupported.h"

#include <errno.h>

/* A sample grows while it leaves the matter open, as the Ns at the start of a chromosome do. */
enum {
    FIRST_SAMPLE = 16 << 10,
    SAMPLE_GROWTH = 4,
    LAST_SAMPLE = 16 << 20,
};

#define TAKE_AS_BYTES "--alphabet bytes takes any file as it is"

struct sample {
    struct span bytes;
    /* The same as UTF-8, which is in `decoded` if it differs. */
    struct span text;
    struct buffer decoded;
    enum encoding encoding;
    bool whole;
};

/* It has exactly `size` bytes or the whole file, so that nothing depends on how a pipe delivers them. */
static bool take_sample(struct window *window, size_t size, struct sample *sample, struct error *error) {
    if (!window_need(window, size, error)) {
        return false;
    }
    sample->whole = window_size(window) < size;
    size = min_u64(size, window_size(window));
    sample->bytes = sample->text = (struct span){window->at, window->at + size};
    sample->encoding = encoding_guess(window->at, size);
    if (sample->encoding == ENCODING_8_BIT) {
        return true;
    }
    sample->decoded.size = 0;
    if (!utf16_append(&sample->decoded, sample->encoding, window->at, size, error)) {
        return false;
    }
    sample->text = (struct span){sample->decoded.data, sample->decoded.data + sample->decoded.size};
    return true;
}

/* Take the first sample, and refuse a format that would otherwise pass for sequences or for some text. */
static bool check_format(struct window *window, struct sample *sample, const char *hint, struct error *error) {
    bool sampled = take_sample(window, FIRST_SAMPLE, sample, error);
    /* To one who gives BAM, it matters little that it is truncated too. */
    struct span bytes = sampled ? sample->bytes : (struct span){window->at, window->end};
    const struct foreign_format *format = foreign_binary(bytes);
    if (!format && sampled) {
        format = foreign_text(sample->text);
    }
    if (!format) {
        return sampled;
    }
    window->failed = true;
    return error_set(error, EBADMSG, "this is %s, not FASTA or FASTQ; %s%s", format->name, format->remedy, hint);
}

/* The parser would find a title too, but only after it had given it out as a sequence. */
static bool check_title(struct span text, struct error *error) {
    uint64_t number = 1;
    uint64_t title_line = 0;
    for (struct span line; span_next_line(&text, &line, &number);) {
        if (memchr(line.at, 0, span_size(line))) {
            return true;
        }
        if (span_is_header(line)) {
            return !title_line || sniff_refuse_title(title_line, number, error);
        }
        if (!title_line && !span_is_comment(line)) {
            title_line = number;
        }
    }
    return true;
}

/* A line with letters on both sides of a tab or comma is likely a name and a sequence, which would run together. */
static const char *warn_of_table(struct span text) {
    uint64_t number = 1;
    struct span line;
    while (span_next_line(&text, &line, &number) && span_is_comment(line)) {
    }
    bool named = false;
    bool parted = false;
    for (const uint8_t *at = line.at; at < line.end && !span_is_header(line); at++) {
        if (parted && is_letter(*at)) {
            return "this looks like a table, but each line is read whole, as sequence; cut out the column of sequences";
        }
        named |= is_letter(*at);
        parted |= named && (*at == '\t' || *at == ',');
    }
    return NULL;
}

static bool start_sequences(struct parser *parser, enum encoding encoding, enum layout without_headers,
                            struct error *error) {
    if (!window_decode(&parser->window, encoding, error) || !parser_skip_filler(parser, error)) {
        return false;
    }
    uint8_t first = *parser->window.at;
    parser->layout = first == '>' || first == '@' ? LAYOUT_HEADERS : without_headers;
    parser->first_line = parser->line;
    return true;
}

static bool reach_verdict(struct window *window, struct sample *sample, struct verdict *verdict, struct error *error) {
    for (size_t size = FIRST_SAMPLE; take_sample(window, size, sample, error); size *= SAMPLE_GROWTH) {
        *verdict = sniff(sample->text);
        if (!verdict->wants_more || sample->whole || size >= LAST_SAMPLE) {
            return true;
        }
    }
    return false;
}

/* Whether the file can be read in the alphabet that earlier ones set. */
static bool fits(const struct verdict *verdict, enum alphabet alphabet) {
    if (verdict->alphabet == alphabet) {
        return true;
    }
    return !verdict->sure && (verdict->content != CONTENT_RECORDS || alphabet != ALPHABET_BYTES);
}

static bool choose(struct alphabet_choice *choice, const struct verdict *verdict, bool whole, struct error *error) {
    if (verdict->content == CONTENT_TITLED) {
        return sniff_refuse_title(verdict->title_line, verdict->header_line, error);
    }
    if (choice->state == CHOICE_OPEN) {
        if (verdict->content != CONTENT_BLANK || !whole) {
            *choice = (struct alphabet_choice){CHOICE_GUESSED, verdict->alphabet};
        }
        return true;
    }
    return fits(verdict, choice->alphabet) ||
           error_set(error, EBADMSG,
                     "this looks like %s, but the files before it look like %s; leave out the odd one, or choose with "
                     "--alphabet",
                     alphabet_name(verdict->alphabet), alphabet_name(choice->alphabet));
}

static bool detect_by_sample(struct parser *parser, struct alphabet_choice *choice, struct sample *sample,
                             const char **warning, struct error *error) {
    if (!check_format(&parser->window, sample, " (" TAKE_AS_BYTES ")", error)) {
        return false;
    }
    if (choice->state == CHOICE_GIVEN) {
        *warning = warn_of_table(sample->text);
        return start_sequences(parser, sample->encoding, LAYOUT_SEQUENCE, error);
    }
    struct verdict verdict;
    if (!reach_verdict(&parser->window, sample, &verdict, error) || !choose(choice, &verdict, sample->whole, error)) {
        return false;
    }
    if (choice->state == CHOICE_OPEN || choice->alphabet != ALPHABET_BYTES) {
        return start_sequences(parser, sample->encoding, sample->whole ? LAYOUT_SEQUENCE : LAYOUT_GUESSED_DNA, error);
    }
    if (encoding_marked(sample->bytes.at, span_size(sample->bytes)) != ENCODING_8_BIT) {
        *warning = "this UTF-16 text is indexed byte for byte, so UTF-8 patterns will not match it; convert it with: "
                   "iconv -f UTF-16 -t UTF-8 FILE";
    }
    parser->layout = LAYOUT_WHOLE;
    return true;
}

bool detect_text(struct parser *parser, struct alphabet_choice *choice, const char **warning, struct error *error) {
    if (choice->state == CHOICE_GIVEN && choice->alphabet == ALPHABET_BYTES) {
        parser->layout = LAYOUT_WHOLE;
        return true;
    }
    struct sample sample = {0};
    bool ok = detect_by_sample(parser, choice, &sample, warning, error);
    buffer_free(&sample.decoded);
    return ok;
}

static bool start_byte_lines(struct parser *parser, struct error *error) {
    struct window *window = &parser->window;
    parser->layout = LAYOUT_BYTE_LINES;
    if (!window_decode(window, encoding_marked(window->at, window_size(window)), error) ||
        !parser_look(parser, error)) {
        return false;
    }
    if (span_starts((struct span){window->at, window->end}, UTF8_MARK)) {
        window->at += strlen(UTF8_MARK);
    }
    return true;
}

bool detect_query(struct parser *parser, const struct query_format *format, const char **warning, struct error *error) {
    parser->max_length = READER_MAX_PATTERN;
    if (format->raw) {
        parser->layout = LAYOUT_WHOLE;
        return true;
    }
    if (format->alphabet == ALPHABET_BYTES) {
        return start_byte_lines(parser, error);
    }
    struct sample sample = {0};
    bool ok = check_format(&parser->window, &sample, "", error) && check_title(sample.text, error);
    if (ok) {
        *warning = warn_of_table(sample.text);
        ok = start_sequences(parser, sample.encoding, LAYOUT_LINES, error);
    }
    buffer_free(&sample.decoded);
    return ok;
}
