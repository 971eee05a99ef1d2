/*
 * An array of integers that lie near their neighbours, such as offsets or depths, with access in O(1). Each frame of 64
 * items holds its least item, and the rest of each item in as many bits as that frame needs: 2 bits an item more.
 * Its section is the count as a 64-bit word, the frames, then their bits.
 */
#pragma once

#include "core/base/buffer.h"
#include "core/succinct/packed.h"

enum {
    FRAME_ITEMS = 64
};

struct frame {
    uint64_t least;
    /** The width in the low byte, and above it the 64-bit word at which the frame's bits start. */
    uint64_t place;
};

/** A view of a section, which owns the bytes. */
struct framed {
    const struct frame *frames;
    const uint8_t *bits;
    uint64_t count;
};

static inline uint64_t framed_get(const struct framed *array, uint64_t index) {
    const struct frame *frame = &array->frames[index / FRAME_ITEMS];
    unsigned width = frame->place & 0xff;
    uint64_t bits = bits_from(array->bits + (frame->place >> 8) * 8, index % FRAME_ITEMS * width);
    return frame->least + (bits & ((UINT64_C(1) << width) - 1));
}

/** Start to fetch an item's bits. This reads its frame, so it may wait for that. */
static inline void framed_prefetch(const struct framed *array, uint64_t index) {
    const struct frame *frame = &array->frames[index / FRAME_ITEMS];
    __builtin_prefetch(array->bits + (frame->place >> 8) * 8 + index % FRAME_ITEMS * (frame->place & 0xff) / 8);
}

/** Items [from, to) of an array, which do not fall. */
struct framed_search {
    uint64_t from;
    uint64_t to;
};

/**
 * Move each search's `from` to its first item that is at least the value, or to its end. O(lg items) each, but they
 * take their steps in turn, so that their cache misses overlap.
 */
void framed_search_all(const struct framed *array, uint64_t value, struct framed_search *searches, size_t count);

/** Takes the items in order. Zeroed, it is empty. */
struct framed_writer {
    struct buffer frames;
    struct buffer bits;
    uint64_t count;
    uint64_t waiting[FRAME_ITEMS];
};

/** The item must fit in PACKED_MAX_WIDTH bits. */
bool framed_append(struct framed_writer *writer, uint64_t item, struct error *error);

/** Add the items as a section. After this the writer can only be freed. */
bool framed_store(struct framed_writer *writer, struct sections *sections, const char *name, struct error *error);

void framed_writer_free(struct framed_writer *writer);

/** View a section, having checked that every frame lies within it. */
bool framed_open(struct framed *array, const struct sections *sections, const char *name, struct error *error);
