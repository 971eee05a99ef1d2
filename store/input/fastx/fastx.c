#include "store/input/fastx/fastx.h"

#include "store/input/fastx/parser.h"

#include <stdlib.h>

enum {
    SKIP_LETTERS = 64 << 10
};

static bool finish_record(struct fastx_parser *parser, struct error *error) {
    struct buffer unwanted = {0};
    bool ok = true;
    while (ok && parser->in_record) {
        unwanted.size = 0;
        ok = parser_letters(parser, &unwanted, NULL, SKIP_LETTERS, error);
    }
    buffer_free(&unwanted);
    return ok;
}

static bool fastx_next(struct format_reader *reader, const struct record **record, struct error *error) {
    struct fastx_parser *parser = (struct fastx_parser *)reader;
    bool ok = finish_record(parser, error) && parser_next(parser, error);
    *record = ok && parser->in_record ? &parser->record : NULL;
    return ok;
}

static bool fastx_letters(struct format_reader *reader, struct buffer *letters, struct record_batch *borrower,
                          size_t limit, bool *more, struct error *error) {
    struct fastx_parser *parser = (struct fastx_parser *)reader;
    bool ok = parser_letters(parser, letters, borrower, limit, error);
    *more = ok && parser->in_record;
    return ok;
}

static bool fastx_batch(struct format_reader *reader, struct record_batch *batch, size_t target, size_t count,
                        struct error *error) {
    struct fastx_parser *parser = (struct fastx_parser *)reader;
    return finish_record(parser, error) && parser_batch(parser, batch, target, count, error);
}

static void fastx_close(struct format_reader *reader) {
    struct fastx_parser *parser = (struct fastx_parser *)reader;
    buffer_free(&parser->header);
    free(parser);
}

struct format_reader *fastx_open(struct record_input *input, enum input_layout *layout,
                                 const struct fastx_options *options, struct error *error) {
    struct fastx_parser *parser = malloc(sizeof *parser);
    if (!parser) {
        error_out_of_memory(error);
        return NULL;
    }
    *parser = (struct fastx_parser){
        .reader = {.next = fastx_next, .letters = fastx_letters, .batch = fastx_batch, .close = fastx_close},
        .input = input,
        .window = &input->window,
        .options = *options,
        .layout = *layout,
        .line = 1,
        .line_start = true,
        .record = {.name = options->name ? options->name : "", .description = ""},
    };
    if (!parser_skip_filler(parser, error)) {
        fastx_close(&parser->reader);
        return NULL;
    }
    parser->first_line = parser->line;
    uint8_t first = *parser->window->at;
    if (*layout != LAYOUT_WHOLE && *layout != LAYOUT_BYTE_LINES && (first == '>' || first == '@')) {
        *layout = parser->layout = LAYOUT_HEADERS;
        parser->dna = options->alphabet == ALPHABET_DNA;
    }
    return &parser->reader;
}

struct fast_path_options fastx_fast_path(const struct format_reader *reader, size_t target) {
    const struct fastx_parser *parser = (const struct fastx_parser *)reader;
    return (struct fast_path_options){parser->layout == LAYOUT_HEADERS, parser->dna, target};
}

void fastx_take_chunks(struct format_reader *reader, struct chunk_queue *chunks) {
    ((struct fastx_parser *)reader)->chunks = chunks;
}
