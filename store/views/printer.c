/* Runs the views that are printed block by block. */
#include "store/views/printer.h"

#include "store/views/ms_segment.h"

enum {
    /* Large enough that a write's overhead is small, and small enough to be written from the cache. */
    DRAIN_SIZE = 128 << 10
};

static void turn_to(struct view_printer *printer, const struct piece *piece, const struct view_state *state) {
    const struct block *block = printer->block;
    printer->piece = piece;
    printer->name = block->names + piece->name_from;
    printer->mems = piece_mems(block, piece);
    printer->mems_end = block->mems + piece->mems_end;
    printer->state = piece->from > 0 ? *state : (struct view_state){0};
}

void view_advance(const struct view *view, struct view_state *state, const struct block *block) {
    struct view_printer printer = {.view = view, .block = block};
    if (view_types[view->id].advance && !piece_is_last(block->pieces)) {
        turn_to(&printer, block->pieces, state);
        view_types[view->id].advance(&printer);
    }
    *state = printer.state;
}

bool view_hand_on_state(const struct view *view, struct view_state *state, const struct block *block,
                        struct query_turn *turn, struct error *error) {
    struct buffer *kept = &query_turn_buffers(turn)[1];
    kept->size = 0;
    if (!buffer_append(kept, state, sizeof *state, error)) {
        return false;
    }
    view_advance(view, state, block);
    return true;
}

struct view_state view_state_of_turn(const struct block *block, struct query_turn *turn) {
    struct view_state state = {0};
    if (block->pieces[0].from > 0) {
        memcpy(&state, query_turn_buffers(turn)[1].data, sizeof state);
    }
    return state;
}

uint8_t *printer_refill(struct view_printer *printer, uint8_t *at, size_t size) {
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
    struct view_printer printer = {.view = view, .output = output, .error = error, .block = block};
    printer.limit = buffer->data + buffer->capacity;
    uint8_t *at = buffer->data + buffer->size;
    for (size_t i = 0; i < block->count; i++) {
        turn_to(&printer, &block->pieces[i], state);
        at = view_types[view->id].print(&printer, at);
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
    if (!view_types[view->id].size) {
        struct view_output output = {.buffer = scratch, .drain = count_and_drop, .context = size};
        scratch->size = 0;
        return view_print(view, state, block, &output, error) && count_and_drop(size, scratch, error);
    }
    struct view_printer printer = {.block = block};
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        turn_to(&printer, piece, state);
        *size += view_types[view->id].size(&printer);
    }
    return true;
}
