/*
 * What the views print with. The place to write travels as a pointer, taken and returned, so that it stays in a
 * register; NULL means failure. Room is checked once a row, and the put functions then overrun freely into the slack.
 */
#pragma once

#include "store/query/decimal.h"
#include "store/query/place.h"
#include "store/views/view.h"

enum {
    /** Enough for all of a row but its names, and for what the put functions overwrite. */
    ROW_ROOM = 256
};

struct view_printer {
    const struct view *view;
    const struct view_output *output;
    const uint8_t *limit;
    struct error *error;

    /* The piece under way. */
    const struct block *block;
    const struct piece *piece;
    const char *name;
    const struct mem *mems;
    const struct mem *mems_end;
    struct view_state state;
};

/** The slow half of printer_room. */
uint8_t *printer_refill(struct view_printer *printer, uint8_t *at, size_t size);

/** Where `size` bytes can go, following what was printed up to `at`. */
static inline uint8_t *printer_room(struct view_printer *printer, uint8_t *at, size_t size) {
    return __builtin_expect((size_t)(printer->limit - at) >= size, 1) ? at : printer_refill(printer, at, size);
}

static inline uint8_t *put_char(uint8_t *at, char c) {
    *at = c;
    return at + 1;
}

static inline uint8_t *put_field(uint8_t *at, uint64_t value, char after) {
    return put_char(put_decimal(at, value), after);
}

#define put_literal(at, text) ((uint8_t *)mempcpy(at, text, sizeof(text) - 1))

static inline uint8_t *put_pattern_name(const struct view_printer *printer, uint8_t *at, char after) {
    size_t size = printer->piece->name_size;
    if (size <= BLOCK_NAME_PADDING) {
        memcpy(at, printer->name, BLOCK_NAME_PADDING);
    } else {
        memcpy(at, printer->name, size);
    }
    return put_char(at + size, after);
}

static inline uint8_t *put_record_name(uint8_t *at, const struct place *place, char after) {
    return put_char(mempcpy(at, place->name, place->name_size), after);
}

/** The columns of a PAF row after the pattern's name. */
static inline uint8_t *put_paf_columns(const struct view_printer *printer, uint8_t *at, struct mem mem,
                                       const struct place *place) {
    at = put_field(at, printer->piece->length, '\t');
    at = put_field(at, mem.start, '\t');
    at = put_field(at, mem.start + mem.length, '\t');
    at = put_char(put_char(at, place->strand), '\t');
    at = put_record_name(at, place, '\t');
    at = put_field(at, catalog_length(printer->view->catalog, place->record), '\t');
    at = put_field(at, place->offset, '\t');
    at = put_field(at, place->offset + mem.length, '\t');
    at = put_field(put_field(at, mem.length, '\t'), mem.length, '\t');
    return put_literal(at, "255\n");
}

/* Each of these prints printer->piece. */
uint8_t *print_ms(struct view_printer *printer, uint8_t *at);
uint8_t *print_ms_u32(struct view_printer *printer, uint8_t *at);
uint8_t *print_positions(struct view_printer *printer, uint8_t *at);
uint8_t *print_mems_bed(struct view_printer *printer, uint8_t *at);
uint8_t *print_mems_paf(struct view_printer *printer, uint8_t *at);
uint8_t *print_gaps(struct view_printer *printer, uint8_t *at);
uint8_t *print_summary(struct view_printer *printer, uint8_t *at);
uint8_t *print_bedgraph(struct view_printer *printer, uint8_t *at);

/* The bytes that print_ms and print_ms_u32 give. */
uint64_t size_of_ms(const struct view_printer *printer);
uint64_t size_of_ms_u32(const struct view_printer *printer);

/** Add the piece to printer->state.counts. */
void advance_summary(struct view_printer *printer);

/** Move printer->state.run_from past the piece. */
void advance_bedgraph(struct view_printer *printer);
