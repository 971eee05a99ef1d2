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

struct file_head {
    struct byte_span bytes;
    /* The same as UTF-8, which is in `decoded` if it differs. */
    struct byte_span text;
    struct buffer decoded;
    enum encoding encoding;
    bool whole;
};

/* It has exactly `size` bytes or the whole file, so that nothing depends on how a pipe delivers them. */
static bool take_sample(struct stream_window *window, size_t size, struct file_head *sample, struct error *error) {
    if (!window_need(window, size, error)) {
        return false;
    }
    sample->whole = window_size(window) < size;
    size = min_u64(size, window_size(window));
    sample->bytes = sample->text = (struct byte_span){window->at, window->at + size};
    sample->encoding = encoding_guess(window->at, size);
    if (sample->encoding == ENCODING_8_BIT) {
        return true;
    }
    sample->decoded.size = 0;
    if (!utf16_append(&sample->decoded, sample->encoding, window->at, size, error)) {
        return false;
    }
    sample->text = (struct byte_span){sample->decoded.data, sample->decoded.data + sample->decoded.size};
    return true;
}

/* Take the first sample, and find any format that would otherwise pass for sequences or for some text. */
static bool find_format(struct stream_window *window, struct file_head *sample, const struct foreign_format **format,
                        struct error *error) {
    bool sampled = take_sample(window, FIRST_SAMPLE, sample, error);
    /* To one who gives the wrong format, it matters little that it is truncated too. */
    *format = foreign_binary(sampled ? sample->bytes : (struct byte_span){window->at, window->end});
    if (!*format && sampled) {
        *format = foreign_text(sample->text);
    }
    return sampled;
}

static bool refuse_format(struct stream_window *window, const struct foreign_format *format, const char *hint,
                          struct error *error) {
    window->failed = true;
    return foreign_refuse(format, hint, error);
}

/* The parser would find a title too, but only after it had given it out as a sequence. */
static bool check_title(struct byte_span text, struct error *error) {
    uint64_t number = 1;
    uint64_t title_line = 0;
    for (struct byte_span line; span_next_line(&text, &line, &number);) {
        if (memchr(line.at, 0, span_size(line))) {
            return true;
        }
        if (span_is_header(line)) {
            return !title_line || refuse_title(title_line, number, error);
        }
        if (!title_line && !span_is_comment(line)) {
            title_line = number;
        }
    }
    return true;
}

static bool guess_from_samples(struct stream_window *window, struct file_head *sample, struct alphabet_guess *guess,
                               struct error *error) {
    for (size_t size = FIRST_SAMPLE; take_sample(window, size, sample, error); size *= SAMPLE_GROWTH) {
        *guess = guess_alphabet(sample->text);
        if (!guess->wants_more || sample->whole || size >= LAST_SAMPLE) {
            return true;
        }
    }
    return false;
}

/* Whether the file can be read in the alphabet that earlier ones set. */
static bool fits(const struct alphabet_guess *guess, enum alphabet alphabet) {
    if (guess->alphabet == alphabet) {
        return true;
    }
    return !guess->sure && (guess->content != CONTENT_RECORDS || alphabet != ALPHABET_BYTES);
}

static bool choose(struct alphabet_choice *choice, const struct alphabet_guess *guess, bool whole,
                   struct error *error) {
    if (guess->content == CONTENT_TITLED) {
        return refuse_title(guess->title_line, guess->header_line, error);
    }
    if (choice->state == CHOICE_OPEN) {
        if (guess->content != CONTENT_BLANK || !whole) {
            *choice = (struct alphabet_choice){CHOICE_GUESSED, guess->alphabet};
        }
        return true;
    }
    return fits(guess, choice->alphabet) ||
           error_set(error, EBADMSG,
                     "this looks like %s, but the files before it look like %s; leave out the odd one, or choose with "
                     "--alphabet",
                     alphabet_name(guess->alphabet), alphabet_name(choice->alphabet));
}

static bool detect_by_sample(struct record_input *input, struct alphabet_choice *choice, struct file_head *sample,
                             enum input_layout *layout, struct error *error) {
    struct stream_window *window = &input->window;
    const struct foreign_format *foreign;
    bool sampled = find_format(window, sample, &foreign, error);
    bool may_be_bytes = choice->state == CHOICE_OPEN || choice->alphabet == ALPHABET_BYTES;
    if (foreign && !(foreign->is_document && may_be_bytes)) {
        return refuse_format(window, foreign, " (" TAKE_AS_BYTES ")", error);
    }
    if (!sampled) {
        return false;
    }
    *layout = LAYOUT_SEQUENCE;
    if (choice->state == CHOICE_GIVEN) {
        return window_decode(window, sample->encoding, error);
    }
    struct alphabet_guess guess;
    if (!guess_from_samples(window, sample, &guess, error) || !choose(choice, &guess, sample->whole, error)) {
        return false;
    }
    if (choice->state == CHOICE_OPEN || choice->alphabet != ALPHABET_BYTES) {
        *layout = sample->whole ? LAYOUT_SEQUENCE : LAYOUT_GUESSED_DNA;
        return window_decode(window, sample->encoding, error);
    }
    if (encoding_marked(sample->bytes.at, span_size(sample->bytes)) != ENCODING_8_BIT) {
        record_input_warn(input, "this UTF-16 text is indexed byte for byte, so UTF-8 patterns will not match it; "
                                 "convert it with: iconv -f UTF-16 -t UTF-8 FILE");
    }
    *layout = LAYOUT_WHOLE;
    return true;
}

bool detect_text(struct record_input *input, struct alphabet_choice *choice, enum input_layout *layout,
                 struct error *error) {
    if (choice->state == CHOICE_GIVEN && choice->alphabet == ALPHABET_BYTES) {
        *layout = LAYOUT_WHOLE;
        return true;
    }
    struct file_head sample = {0};
    bool ok = detect_by_sample(input, choice, &sample, layout, error);
    buffer_free(&sample.decoded);
    return ok;
}

static bool decode_lines(struct stream_window *window, enum encoding encoding, struct error *error) {
    if (!window_decode(window, encoding, error) || !window_need(window, strlen(UTF8_MARK), error)) {
        return false;
    }
    if (span_starts((struct byte_span){window->at, window->end}, UTF8_MARK)) {
        window->at += strlen(UTF8_MARK);
    }
    return true;
}

static bool detect_sequences(struct stream_window *window, struct file_head *sample, enum input_layout *layout,
                             struct error *error) {
    const struct foreign_format *foreign;
    bool sampled = find_format(window, sample, &foreign, error);
    *layout = foreign == &foreign_sam    ? LAYOUT_SAM
              : foreign == &foreign_bam  ? LAYOUT_BAM
              : foreign == &foreign_cram ? LAYOUT_CRAM
                                         : LAYOUT_LINES;
    if (*layout != LAYOUT_LINES) {
        return sampled && (*layout != LAYOUT_SAM || decode_lines(window, sample->encoding, error));
    }
    if (foreign) {
        return refuse_format(window, foreign, "", error);
    }
    return sampled && check_title(sample->text, error) && window_decode(window, sample->encoding, error);
}

bool detect_query(struct record_input *input, const struct query_format *format, enum input_layout *layout,
                  struct error *error) {
    struct stream_window *window = &input->window;
    if (format->raw) {
        *layout = LAYOUT_WHOLE;
        return true;
    }
    if (format->alphabet == ALPHABET_BYTES) {
        *layout = LAYOUT_BYTE_LINES;
        return decode_lines(window, encoding_marked(window->at, window_size(window)), error);
    }
    struct file_head sample = {0};
    bool ok = detect_sequences(window, &sample, layout, error);
    buffer_free(&sample.decoded);
    return ok;
}
