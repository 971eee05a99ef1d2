/* A batch on its way into the lanes and out again: packing its letters, and turning places into positions. */
#include "core/suffixient/search.h"

#include "core/base/buffer.h"
#include "core/base/letters.h"
#include "core/base/minmax.h"
#include "core/succinct/bits_equal.h"

#include <stdlib.h>

enum {
    /* Bytes around the packed letters, for loads that reach past them. */
    MARGIN = BITS_EQUAL_MARGIN,
};

struct search_scratch {
    struct flight flight;
    struct buffer packed;
    size_t spans_capacity;
};

void *suffixient_scratch_for(const struct suffixient *index, const struct layout_search *layout, struct error *error) {
    struct search_scratch *scratch = aligned_alloc(_Alignof(struct search_scratch), sizeof *scratch);
    if (!scratch) {
        error_out_of_memory(error);
        return NULL;
    }
    memset(scratch, 0, sizeof *scratch);
    scratch->flight.layout = layout;
    cursors_init(&scratch->flight.cursors, &index->sbwt);
    scratch->flight.comparer.index = index;
    scratch->flight.comparer.level = cpu_level();
    return scratch;
}

void suffixient_scratch_free(void *opaque) {
    struct search_scratch *scratch = opaque;
    for (size_t i = 0; i < LANES; i++) {
        free(scratch->flight.lanes[i].mems);
    }
    mem_lists_free(&scratch->flight.finished);
    free(scratch->flight.spans);
    buffer_free(&scratch->packed);
    free(scratch);
}

static bool pack_batch(struct search_scratch *scratch, const struct batch *batch, struct error *error) {
    struct sample_comparer *comparer = &scratch->flight.comparer;
    const struct text_shape *shape = &comparer->index->shape;
    uint64_t from = UINT64_MAX;
    uint64_t to = 0;
    for (size_t i = 0; i < batch->count; i++) {
        from = min_u64(from, batch->patterns[i].from);
        to = max_u64(to, batch->patterns[i].from + batch->patterns[i].length);
    }
    size_t used = (to - from) * alphabet_bits(shape->alphabet) / 8;
    size_t size = (used / MARGIN + 1) * MARGIN;
    if (!buffer_reserve(&scratch->packed, (size << shape->both_strands) + 2 * MARGIN, error)) {
        return false;
    }
    uint8_t *codes = scratch->packed.data + MARGIN;
    memset(codes - MARGIN, 0, MARGIN);
    memset(codes + used, 0, size - used + MARGIN);
    letters_pack(comparer->level, shape->alphabet, batch->letters + from, to - from, codes);
    if (shape->both_strands) {
        letters_mirror(comparer->level, codes, size, codes + size);
        memset(codes + 2 * size, 0, MARGIN);
    }
    comparer->codes = codes;
    comparer->mirror = 8 * size - 1;
    scratch->flight.first_letter = from;
    return true;
}

/* The clamp only matters for a damaged index. */
static void turn_forward(const struct text_shape *shape, struct mem *mems, size_t count) {
    uint64_t length = shape->length;
    for (size_t i = 0; i < count; i++) {
        uint64_t start = mems[i].position;
        uint64_t reverse = (start >= length) & shape->both_strands;
        uint64_t forward = start ^ ((start ^ (2 * length - 1 - start - mems[i].length)) & -reverse);
        mems[i].position = min_u64(forward, length - min_u64(length, mems[i].length)) | reverse << 63;
    }
}

bool suffixient_search(const void *opaque, void *opaque_scratch, const struct search_task *task, struct mem_lists *out,
                       struct error *error) {
    const struct suffixient *index = opaque;
    struct search_scratch *scratch = opaque_scratch;
    struct flight *flight = &scratch->flight;
    const struct batch *batch = &task->batch;
    bool searches = (index->samples.count || index->sbwt.nodes) && index->shape.length > 1 && batch->count;
    flight->task = task;
    if (searches && (!array_reserve(flight->spans, scratch->spans_capacity, batch->count, error) ||
                     !(task->same_letters || pack_batch(scratch, batch, error)) || !lanes_run(flight, error))) {
        return false;
    }
    size_t first = out->count;
    for (size_t i = 0; i < batch->count; i++) {
        if (searches && flight->spans[i].count &&
            !mem_lists_append(out, flight->finished.mems + flight->spans[i].from, flight->spans[i].count, error)) {
            return false;
        }
        if (!mem_lists_close(out, error)) {
            return false;
        }
    }
    if (task->options.positions && out->count > first) {
        flight->layout->resolve(flight, out->mems + first, out->count - first);
        turn_forward(&index->shape, out->mems + first, out->count - first);
    }
    return true;
}
