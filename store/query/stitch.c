/*
 * The seam at each cut (core/seams.h) is searched again, which any thread can do once the left window has handed over
 * its tail.
 *
 * A window that matches whole ends no seam, and the stretch to search grows by it. Usually one long match is the cause,
 * but in a periodic pattern there may be a long MEM at every letter. So whenever the stretch has doubled it is
 * searched, and all but its last match let go. Time stays linear, and memory follows the longest match and not the
 * pattern.
 */
#include "store/query/stitch.h"

#include "core/seams.h"

#include <string.h>

enum {
    /* With no MEM at a cut, the stretch reaches min_length past it, which must stay within the window. */
    MAX_SEARCHED_LENGTH = 1024
};

static uint32_t searched_length(const struct stitch *stitch) {
    return min_u64(stitch->options.min_length, min_u64(MAX_SEARCHED_LENGTH, stitch->window.full_size - 1));
}

static bool search(struct stitch *stitch, const uint8_t *letters, size_t size, struct mem_lists *out,
                   struct error *error) {
    struct pattern pattern = {.length = size};
    struct batch batch = {.letters = letters, .patterns = &pattern, .count = 1};
    struct search_options options = {.min_length = searched_length(stitch), .positions = stitch->options.positions};
    stitch->longest_search = max_u64(stitch->longest_search, size);
    return index_searcher_run(stitch->searcher, &batch, &options, out, error);
}

bool stitch_search(struct stitch *stitch, struct error *error) {
    return search(stitch, stitch->window.letters, stitch->window.size, stitch->found, error);
}

/* Of the stretch's MEMs, keep those not yet given out that start before `limit`, with starts in the whole pattern. */
static void keep_from_stretch(struct stitch *stitch, uint64_t limit) {
    struct mem *mems = stitch->mems.mems;
    size_t kept = 0;
    for (size_t i = 0; i < stitch->mems.count; i++) {
        struct mem mem = mems[i];
        mem.start += stitch->from;
        mems[kept] = mem;
        kept += mem.start + mem.length >= stitch->cut && mem.start < limit && mem.length >= stitch->options.min_length;
    }
    stitch->mems.count = kept;
}

static bool join_matched_window(struct stitch *stitch, struct seam *seam, struct error *error) {
    const struct pattern_window *window = &stitch->window;
    struct buffer *letters = &seam->letters;
    if (!buffer_append(letters, window->letters, window->size, error)) {
        return false;
    }
    if (letters->size < 2 * max_u64(seam->searched, 2 * window->full_size)) {
        return true;
    }
    if (!search(stitch, letters->data, letters->size, &stitch->mems, error)) {
        return false;
    }
    /* The window matches, so there is a last MEM. A damaged index may say otherwise. */
    size_t closed = stitch->mems.count ? stitch->mems.mems[stitch->mems.count - 1].start : 0;
    stitch->to = stitch->from + closed;
    keep_from_stretch(stitch, stitch->to);
    memmove(letters->data, letters->data + closed, letters->size - closed);
    letters->size -= closed;
    seam->from = stitch->to;
    seam->cut = stitch->window.offset + window->size;
    seam->searched = letters->size;
    return true;
}

static size_t head_size(const struct stitch *stitch) {
    return seam_after(stitch->found->mems, stitch->found->count, stitch->window.size, searched_length(stitch));
}

/* At least one letter stays open, so that no pattern's last piece is empty. */
static size_t tail_start(const struct stitch *stitch) {
    size_t size = stitch->window.size;
    return size - max_u64(1, seam_before(stitch->found->mems, stitch->found->count, size, searched_length(stitch)));
}

bool stitch_join(struct stitch *stitch, struct seam *seam, struct error *error) {
    const struct pattern_window *window = &stitch->window;
    bool last = window->size < window->full_size;
    if (window->offset == 0) {
        *seam = (struct seam){.letters = {.data = seam->letters.data, .capacity = seam->letters.capacity}};
    }
    mem_lists_clear(&stitch->mems);
    stitch->from = seam->from;
    stitch->to = seam->from;
    stitch->cut = seam->cut;
    size_t head = head_size(stitch);
    stitch->pending = last || head < window->size;
    if (!stitch->pending) {
        return join_matched_window(stitch, seam, error);
    }
    size_t tail = last ? window->size : tail_start(stitch);
    struct buffer spare = {.data = stitch->stretch.data, .capacity = stitch->stretch.capacity};
    stitch->stretch = seam->letters;
    stitch->to = window->offset + tail;
    *seam = (struct seam){.from = stitch->to, .cut = window->offset + window->size, .letters = spare};
    return buffer_append(&seam->letters, window->letters + tail, window->size - tail, error);
}

/* Add the window's MEMs from `first` on that start before `to`. */
static bool keep_from_window(struct stitch *stitch, size_t first, struct error *error) {
    const struct mem_lists *found = stitch->found;
    struct mem_lists *out = &stitch->mems;
    if (!array_reserve(out->mems, out->capacity, out->count + found->count, error)) {
        return false;
    }
    struct mem *kept = out->mems + out->count;
    uint32_t offset = stitch->window.offset;
    uint32_t to = stitch->to;
    uint32_t min_length = stitch->options.min_length;
    for (size_t i = first; i < found->count; i++) {
        *kept = found->mems[i];
        kept->start += offset;
        kept += kept->start < to && kept->length >= min_length;
    }
    out->count = kept - out->mems;
    return true;
}

bool stitch_mend(struct stitch *stitch, struct error *error) {
    const struct pattern_window *window = &stitch->window;
    if (!stitch->pending) {
        return true;
    }
    if (window->offset == 0) {
        return keep_from_window(stitch, 0, error);
    }
    if (!buffer_append(&stitch->stretch, window->letters, head_size(stitch), error) ||
        !search(stitch, stitch->stretch.data, stitch->stretch.size, &stitch->mems, error)) {
        return false;
    }
    keep_from_stretch(stitch, (uint64_t)window->offset + 1);
    return keep_from_window(stitch, stitch->found->count > 0 && stitch->found->mems[0].start == 0, error);
}

void stitch_free(struct stitch *stitch) {
    mem_lists_free(&stitch->mems);
    buffer_free(&stitch->stretch);
    stitch->longest_search = 0;
}
