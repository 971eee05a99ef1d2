/* The views that are tab-separated rows: mems.bed, mems.paf, gaps.bed, summary.tsv and ms.bedgraph. */
#include "core/base/minmax.h"
#include "store/views/ms_segment.h"
#include "store/views/printer.h"

#include <math.h>

/* Make room for a row, with `extra` bytes of another name in it, and put the pattern's name. */
static inline uint8_t *begin_row(struct view_printer *printer, uint8_t *at, size_t extra) {
    at = printer_room(printer, at, printer->piece->name_size + extra + ROW_ROOM);
    return at ? put_pattern_name(printer, at, '\t') : NULL;
}

/* The columns after the pattern's name. */
typedef uint8_t *put_mem_columns(const struct view_printer *printer, uint8_t *at, struct mem mem,
                                 const struct place *place);

static inline uint8_t *put_bed_columns(const struct view_printer *printer, uint8_t *at, struct mem mem,
                                       const struct place *place) {
    (void)printer;
    at = put_field(at, mem.start, '\t');
    at = put_field(at, mem_end(&mem), '\t');
    at = put_record_name(at, place, ':');
    at = put_field(at, place->offset + 1, '-');
    at = put_decimal(at, place->offset + mem.length);
    at = put_literal(at, "\t0\t");
    return put_char(put_char(at, place->strand), '\n');
}

/* Among more records than the cache holds, a place costs four misses in a row. Here those of several places overlap. */
enum {
    CACHED_RECORDS = 1 << 15,
    PLACES_AT_ONCE = 32
};

static void prefetch_places(const struct catalog *catalog, const struct mem *mems, size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct place place = place_of(catalog, &mems[i]);
        __builtin_prefetch(place.name);
        __builtin_prefetch(&catalog->name_sizes[place.record]);
    }
}

__attribute__((always_inline)) static inline uint8_t *print_mems(struct view_printer *printer, uint8_t *at,
                                                                 put_mem_columns *put_columns) {
    const struct catalog *catalog = printer->view->catalog;
    const bool many_records = catalog->records > CACHED_RECORDS;
    for (const struct mem *mem = printer->mems; at && mem < printer->mems_end; mem++) {
        if (many_records && (mem - printer->mems) % PLACES_AT_ONCE == 0) {
            prefetch_places(catalog, mem, min_u64(printer->mems_end - mem, PLACES_AT_ONCE));
        }
        struct place place = place_of(catalog, mem);
        at = begin_row(printer, at, place.name_size);
        at = at ? put_columns(printer, at, *mem, &place) : NULL;
    }
    return at;
}

uint8_t *print_mems_bed(struct view_printer *printer, uint8_t *at) {
    return print_mems(printer, at, put_bed_columns);
}

uint8_t *print_mems_paf(struct view_printer *printer, uint8_t *at) {
    return print_mems(printer, at, put_paf_columns);
}

static uint8_t *print_gap(struct view_printer *printer, uint8_t *at, uint32_t from, uint32_t to) {
    if (from < to && (at = begin_row(printer, at, 0))) {
        at = put_field(put_field(at, from, '\t'), to, '\n');
    }
    return at;
}

uint8_t *print_gaps(struct view_printer *printer, uint8_t *at) {
    uint32_t covered_to = mem_end(&printer->block->before);
    for (const struct mem *mem = printer->mems; at && mem < printer->mems_end; mem++) {
        at = print_gap(printer, at, covered_to, mem->start);
        covered_to = mem_end(mem);
    }
    return at && piece_is_last(printer->piece) ? print_gap(printer, at, covered_to, printer->piece->length) : at;
}

void advance_summary(struct view_printer *printer) {
    struct summary_counts counts = printer->state.counts;
    struct ms_segments segments = ms_segments_of(printer->block, printer->piece);
    for (struct ms_segment segment; ms_segments_next(&segments, &segment);) {
        counts.ms_sum += ms_segment_sum(&segment);
    }
    uint32_t min_length = printer->view->options.min_length;
    for (const struct mem *mem = printer->mems; mem < printer->mems_end; mem++) {
        counts.longest = max_u64(counts.longest, mem->length);
        if (mem->length >= min_length) {
            counts.mems++;
            counts.covered += mem_end(mem) - max_u64(mem->start, counts.covered_to);
            counts.covered_to = mem_end(mem);
        }
    }
    printer->state.counts = counts;
}

/* Rounded as printf rounds the quotient, so that it agrees with what users work out in awk or Python. */
static uint8_t *put_mean(uint8_t *at, uint64_t sum, uint64_t count) {
    uint64_t hundredths = sum / count * 100 + sum % count * 100 / count;
    uint64_t rest = sum % count * 100 % count;
    if (2 * rest == count) {
        double excess = fma((double)sum / (double)count, 200, -(double)(2 * hundredths + 1));
        hundredths += excess > 0 || (excess == 0 && hundredths % 2 == 1);
    } else {
        hundredths += 2 * rest > count;
    }
    at = put_field(at, hundredths / 100, '.');
    return put_char(put_char(at, '0' + hundredths / 10 % 10), '0' + hundredths % 10);
}

uint8_t *print_summary(struct view_printer *printer, uint8_t *at) {
    const struct piece *piece = printer->piece;
    if (!piece_is_last(piece)) {
        return at;
    }
    at = printer_room(printer, at, piece->name_size + ROW_ROOM);
    if (!at) {
        return NULL;
    }
    if (printer->block->first == 0 && piece == printer->block->pieces) {
        at = put_literal(at, "name\tlength\tmems\tlongest\tmean_ms\tcovered\n");
    }
    advance_summary(printer);
    const struct summary_counts *counts = &printer->state.counts;
    at = put_pattern_name(printer, at, '\t');
    at = put_field(at, piece->length, '\t');
    at = put_field(at, counts->mems, '\t');
    at = put_field(at, counts->longest, '\t');
    at = put_char(put_mean(at, counts->ms_sum, max_u64(piece->length, 1)), '\t');
    return put_field(at, counts->covered, '\n');
}

/* Equal values in a row are zeros, or else each but the first starts a MEM. So walk back over the MEMs that do. */
void advance_bedgraph(struct view_printer *printer) {
    const struct mem *before = &printer->block->before;
    const struct mem *next = printer->mems_end;
    uint32_t from = printer->piece->to - 1;
    const struct mem *mem = next > printer->mems ? next - 1 : before;
    uint32_t value = mem_ms_at(mem, from);
    if (value == 0) {
        printer->state.run_from = mem_end(mem);
        return;
    }
    for (; from > 0 && mem != before && mem->start == from; from--) {
        mem = mem > printer->mems ? mem - 1 : before;
        if (mem_ms_at(mem, from - 1) != value) {
            break;
        }
    }
    if (from >= printer->piece->from) {
        printer->state.run_from = from;
    }
}

static inline uint8_t *print_run(struct view_printer *printer, uint8_t *at, uint32_t from, uint32_t to,
                                 uint32_t value) {
    at = begin_row(printer, at, 0);
    return at ? put_field(put_field(put_field(at, from, '\t'), to, '\t'), value, '\n') : NULL;
}

/* A run is printed once the next begins, or the pattern ends. */
uint8_t *print_bedgraph(struct view_printer *printer, uint8_t *at) {
    const struct piece *piece = printer->piece;
    uint32_t run_from = printer->state.run_from;
    uint32_t run_value = piece->from > 0 ? mem_ms_at(&printer->block->before, piece->from - 1) : 0;
    struct ms_segments segments = ms_segments_of(printer->block, piece);
    for (struct ms_segment segment; ms_segments_next(&segments, &segment);) {
        for (uint64_t i = 0; i < segment.count && i <= segment.top; i++) {
            uint32_t place = segment.from + i;
            if (segment.top - i == run_value) {
                continue;
            }
            if (place > 0 && !(at = print_run(printer, at, run_from, place, run_value))) {
                return NULL;
            }
            run_from = place;
            run_value = segment.top - i;
        }
    }
    return piece_is_last(piece) && piece->length > 0 ? print_run(printer, at, run_from, piece->length, run_value) : at;
}
