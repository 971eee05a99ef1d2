/*
 * The views with an entry for each letter: ms, ms.u32 and positions.
 *
 * MS counts down within a MEM, so `ms` formats almost no numbers: below 1000 it copies from a table, and above it puts
 * the same thousands before each entry of another.
 */
#include "core/base/minmax.h"
#include "store/views/ms_segment.h"
#include "store/views/printer.h"

/* clang-format off */
#define ONES(p) p "9 " p "8 " p "7 " p "6 " p "5 " p "4 " p "3 " p "2 " p "1 " p "0 "
#define NINE_TO_ONE(next, p) \
    next(p "9") next(p "8") next(p "7") next(p "6") next(p "5") next(p "4") next(p "3") next(p "2") next(p "1")
#define TENS(p) \
    ONES(p "9") ONES(p "8") ONES(p "7") ONES(p "6") ONES(p "5") ONES(p "4") ONES(p "3") ONES(p "2") ONES(p "1") ONES(p "0")
/* clang-format on */

enum {
    /* Copying a fixed size takes no branch, and most segments in unrelated sequence fit it. */
    SHORT_COPY = 32,
    /* From "999 " to "1 ". */
    COUNTDOWN_SIZE = 900 * 4 + 90 * 3 + 9 * 2,
    /* How many entries to print between checks for room. */
    CHUNK = 1000,
};

static const char countdown[COUNTDOWN_SIZE + SHORT_COPY] = NINE_TO_ONE(TENS, "") NINE_TO_ONE(ONES, "") ONES("");

/* From "999 " to "000 ". */
static const char last_three[] = NINE_TO_ONE(TENS, "") TENS("0");

/* The bytes from `top` down to 1, for a top below 1000. */
static inline uint32_t small_countdown_size(uint32_t top) {
    return 2 * top + (top > 9 ? top : 9) + (top > 99 ? top : 99) - 9 - 99;
}

static uint64_t countdown_size(uint32_t top) {
    uint64_t size = top;
    for (uint64_t power = 1; power <= top; power *= 10) {
        size += top - power + 1;
    }
    return size;
}

static inline bool is_small(const struct ms_segment *segment) {
    return __builtin_expect(segment->top < 1000 && segment->count <= segment->top, 1);
}

static inline uint8_t *put_small_countdown(uint8_t *at, uint32_t top, uint32_t count) {
    uint32_t left = small_countdown_size(top);
    uint32_t size = left - small_countdown_size(top - count);
    const char *text = countdown + COUNTDOWN_SIZE - left;
    if (size <= SHORT_COPY) {
        memcpy(at, text, SHORT_COPY);
    } else {
        memcpy(at, text, size);
    }
    return at + size;
}

typedef uint8_t sixteen_bytes __attribute__((vector_size(16)));

/* Each entry is the one a hundred before it, with 1 taken from the digit that is fourth from its end. */
static void repeat_hundred(uint8_t *first, size_t width, uint32_t count) {
    sixteen_bytes hundred = {0};
    for (size_t digit = width - 4; digit < sizeof hundred; digit += width) {
        hundred[digit] = 1;
    }
    size_t step = sizeof hundred / width * width;
#pragma GCC unroll 4
    for (size_t done = 0; done < (count - 100) * width; done += step) {
        sixteen_bytes entries;
        memcpy(&entries, first + done, sizeof entries);
        entries -= hundred;
        memcpy(first + 100 * width + done, &entries, sizeof entries);
    }
}

/* The values must all have the same thousands, which are not 0. */
static uint8_t *put_large_countdown(uint8_t *at, uint32_t top, uint32_t count) {
    uint8_t thousands[8];
    size_t size = put_small_decimal(thousands, top / 1000) - thousands;
    size_t width = size + 4;
    const char *rest = last_three + 4 * (999 - top % 1000);
#pragma GCC unroll 4
    for (size_t i = 0; i < min_u64(count, 100); i++) {
        memcpy(at + i * width, thousands, sizeof thousands);
        memcpy(at + i * width + size, rest + 4 * i, 4);
    }
    if (count > 100) {
        repeat_hundred(at, width, count);
    }
    return at + count * width;
}

static uint8_t *print_unmatched(struct view_printer *printer, uint8_t *at, uint32_t count, char mark) {
    while (count > 0 && (at = printer_room(printer, at, 2 * CHUNK))) {
        size_t step = min_u64(count, CHUNK);
        for (size_t i = 0; i < step; i++) {
            at[2 * i] = mark;
            at[2 * i + 1] = ' ';
        }
        at += 2 * step;
        count -= step;
    }
    return at;
}

static uint8_t *print_any_segment(struct view_printer *printer, uint8_t *at, uint32_t top, uint32_t count) {
    while (count > 0 && top > 0) {
        at = printer_room(printer, at, 11 * CHUNK + ROW_ROOM);
        if (!at) {
            return NULL;
        }
        uint32_t step = min_u64(count, top < 1000 ? top : top % 1000 + 1);
        at = top < 1000 ? put_small_countdown(at, top, step) : put_large_countdown(at, top, step);
        top -= step;
        count -= step;
    }
    return print_unmatched(printer, at, count, '0');
}

static bool has_header(const struct view_printer *printer) {
    return printer->piece->from == 0 && !printer->block->bare;
}

static uint8_t *begin_line(struct view_printer *printer, uint8_t *at) {
    at = printer_room(printer, at, printer->piece->name_size + ROW_ROOM);
    return at && has_header(printer) ? put_pattern_name(printer, put_char(at, '>'), '\n') : at;
}

/* The last entry's space becomes the newline, so the buffer must not drain after that entry. */
static uint8_t *end_line(const struct view_printer *printer, uint8_t *at) {
    return at && piece_is_last(printer->piece) ? put_char(at - (printer->piece->length > 0), '\n') : at;
}

uint8_t *print_ms(struct view_printer *printer, uint8_t *at) {
    at = begin_line(printer, at);
    struct ms_segments segments = ms_segments_of(printer->block, printer->piece);
    for (struct ms_segment segment; at && ms_segments_next(&segments, &segment);) {
        if (!is_small(&segment)) {
            at = print_any_segment(printer, at, segment.top, segment.count);
        } else if ((at = printer_room(printer, at, sizeof countdown))) {
            at = put_small_countdown(at, segment.top, segment.count);
        }
    }
    return end_line(printer, at);
}

uint64_t size_of_ms(const struct view_printer *printer) {
    uint64_t size = (has_header(printer) ? printer->piece->name_size + 2 : 0) + (printer->piece->length == 0);
    struct ms_segments segments = ms_segments_of(printer->block, printer->piece);
    for (struct ms_segment segment; ms_segments_next(&segments, &segment);) {
        if (is_small(&segment)) {
            size += small_countdown_size(segment.top) - small_countdown_size(segment.top - segment.count);
        } else {
            uint64_t matched = ms_segment_matched(&segment);
            size += countdown_size(segment.top) - countdown_size(segment.top - matched) + 2 * (segment.count - matched);
        }
    }
    return size;
}

typedef uint32_t four_values __attribute__((vector_size(16)));

/* Eight values at a time, whatever the count, each `fall` below the one before. */
static inline uint8_t *put_values(uint8_t *at, uint32_t top, uint32_t fall, size_t count) {
    four_values low = top - fall * (four_values){0, 1, 2, 3};
    size_t done = 0;
    do {
        four_values high = low - 4 * fall;
        memcpy(at + 4 * done, &low, sizeof low);
        memcpy(at + 4 * done + sizeof low, &high, sizeof high);
        low -= 8 * fall;
        done += 8;
    } while (done < count);
    return at + 4 * count;
}

static inline uint8_t *print_values(struct view_printer *printer, uint8_t *at, uint32_t top, uint32_t fall,
                                    uint32_t count) {
    while (at && count > 0 && (at = printer_room(printer, at, 4 * CHUNK + ROW_ROOM))) {
        uint32_t step = min_u64(count, CHUNK);
        at = put_values(at, top, fall, step);
        top -= fall * step;
        count -= step;
    }
    return at;
}

uint8_t *print_ms_u32(struct view_printer *printer, uint8_t *at) {
    struct ms_segments segments = ms_segments_of(printer->block, printer->piece);
    for (struct ms_segment segment; at && ms_segments_next(&segments, &segment);) {
        uint32_t matched = ms_segment_matched(&segment);
        at = print_values(printer, at, segment.top, 1, matched);
        at = print_values(printer, at, 0, 0, segment.count - matched);
    }
    return at;
}

uint64_t size_of_ms_u32(const struct view_printer *printer) {
    return sizeof(uint32_t) * (printer->piece->to - printer->piece->from);
}

/* A match loses its first letter at each step. On the reverse strand that is its rightmost, so its start stays. */
static uint8_t *print_places(struct view_printer *printer, uint8_t *at, const struct ms_segment *segment) {
    struct place place = place_of(printer->view->catalog, segment->mem);
    uint64_t step = place.strand == '+';
    uint64_t start = place.offset + 1 + step * (segment->from - segment->mem->start);
    for (uint32_t left = ms_segment_matched(segment); left > 0; left--, start += step) {
        at = printer_room(printer, at, place.name_size + ROW_ROOM);
        if (!at) {
            return NULL;
        }
        at = put_field(put_record_name(at, &place, ':'), start, ':');
        at = put_char(put_char(at, place.strand), ' ');
    }
    return at;
}

uint8_t *print_positions(struct view_printer *printer, uint8_t *at) {
    at = begin_line(printer, at);
    struct ms_segments segments = ms_segments_of(printer->block, printer->piece);
    for (struct ms_segment segment; at && ms_segments_next(&segments, &segment);) {
        uint32_t matched = ms_segment_matched(&segment);
        at = matched > 0 ? print_places(printer, at, &segment) : at;
        at = at ? print_unmatched(printer, at, segment.count - matched, '*') : NULL;
    }
    return end_line(printer, at);
}
