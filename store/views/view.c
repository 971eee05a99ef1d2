#include "store/views/view.h"

#include "store/views/printer.h"
#include "store/views/slope.h"

enum {
    /* Large enough that a write's overhead is small, and small enough to be written from the cache. */
    DRAIN_SIZE = 128 << 10
};

const char *const view_names[VIEW_COUNT] = {
    [VIEW_MS] = "ms",
    [VIEW_MS_U32] = "ms.u32",
    [VIEW_POSITIONS] = "positions",
    [VIEW_MEMS_BED] = "mems.bed",
    [VIEW_MEMS_PAF] = "mems.paf",
    [VIEW_GAPS_BED] = "gaps.bed",
    [VIEW_SUMMARY] = "summary.tsv",
    [VIEW_BEDGRAPH] = "ms.bedgraph",
    [VIEW_PLOT] = "plot.svg",
};

static const struct {
    uint8_t *(*print)(struct printer *printer, uint8_t *at);
    /** For a view with a state. */
    void (*advance)(struct printer *printer);
    bool positions;
    /** Whether the view is blind to MEMs under min-length, so that the search can skip them. */
    bool long_mems_only;
} views[VIEW_COUNT] = {
    [VIEW_MS] = {.print = print_ms},
    [VIEW_MS_U32] = {.print = print_ms_u32},
    [VIEW_POSITIONS] = {.print = print_positions, .positions = true},
    [VIEW_MEMS_BED] = {.print = print_mems_bed, .positions = true, .long_mems_only = true},
    [VIEW_MEMS_PAF] = {.print = print_mems_paf, .positions = true, .long_mems_only = true},
    [VIEW_GAPS_BED] = {.print = print_gaps, .long_mems_only = true},
    [VIEW_SUMMARY] = {.print = print_summary, .advance = advance_summary},
    [VIEW_BEDGRAPH] = {.print = print_bedgraph, .advance = advance_bedgraph},
};

bool view_parse(const char *name, enum view_id *id) {
    for (int i = 0; i < VIEW_COUNT; i++) {
        if (strcmp(name, view_names[i]) == 0) {
            *id = i;
            return true;
        }
    }
    return false;
}

struct search_options view_search_options(enum view_id id, uint32_t min_length) {
    return (struct search_options){
        .min_length = views[id].long_mems_only ? min_length : 1,
        .positions = views[id].positions,
    };
}

bool view_needs_lengths_first(enum view_id id) {
    return id == VIEW_MEMS_PAF;
}

static void turn_to(struct printer *printer, const struct piece *piece, const struct view_state *state) {
    const struct block *block = printer->block;
    printer->piece = piece;
    printer->name = block->names + piece->name_from;
    printer->mems = piece_mems(block, piece);
    printer->mems_end = block->mems + piece->mems_end;
    printer->state = piece->from > 0 ? *state : (struct view_state){0};
}

void view_advance(const struct view *view, struct view_state *state, const struct block *block) {
    struct printer printer = {.view = view, .block = block};
    if (views[view->id].advance && !piece_is_last(block->pieces)) {
        turn_to(&printer, block->pieces, state);
        views[view->id].advance(&printer);
    }
    *state = printer.state;
}

uint8_t *printer_refill(struct printer *printer, uint8_t *at, size_t size) {
    const struct view_output *output = printer->output;
    struct buffer *buffer = output->buffer;
    buffer->size = at - buffer->data;
    if (output->drain && buffer->size > DRAIN_SIZE && !output->drain(output->context, buffer, printer->error)) {
        return NULL;
    }
    if (!buffer_reserve(buffer, size, printer->error)) {
        return NULL;
    }
    printer->limit = buffer->data + buffer->capacity;
    return buffer->data + buffer->size;
}

bool view_print(const struct view *view, const struct view_state *state, const struct block *block,
                const struct view_output *output, struct error *error) {
    struct buffer *buffer = output->buffer;
    if (!buffer_reserve(buffer, ROW_ROOM, error)) {
        return false;
    }
    struct printer printer = {.view = view, .output = output, .error = error, .block = block};
    printer.limit = buffer->data + buffer->capacity;
    uint8_t *at = buffer->data + buffer->size;
    for (size_t i = 0; i < block->count; i++) {
        turn_to(&printer, &block->pieces[i], state);
        at = views[view->id].print(&printer, at);
        if (!at) {
            return false;
        }
    }
    buffer->size = at - buffer->data;
    return true;
}

static bool count_and_drop(void *context, struct buffer *buffer, struct error *error) {
    (void)error;
    *(uint64_t *)context += buffer->size;
    buffer->size = 0;
    return true;
}

bool view_size(const struct view *view, const struct view_state *state, const struct block *block,
               struct buffer *scratch, uint64_t *size, struct error *error) {
    *size = 0;
    if (view->id != VIEW_MS && view->id != VIEW_MS_U32) {
        struct view_output output = {.buffer = scratch, .drain = count_and_drop, .context = size};
        scratch->size = 0;
        return view_print(view, state, block, &output, error) && count_and_drop(size, scratch, error);
    }
    struct printer printer = {.block = block};
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        turn_to(&printer, piece, state);
        *size += view->id == VIEW_MS ? size_of_ms(&printer) : sizeof(uint32_t) * (piece->to - piece->from);
    }
    return true;
}
