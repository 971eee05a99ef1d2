#include "core/succinct/framed.h"

#include "core/base/minmax.h"

/** Halve a long search by a frame that lies wholly within it, whose least item is its first. False if it is short. */
static bool narrow_by_frame(const struct framed *array, uint64_t value, struct framed_search *search) {
    if (search->to - search->from <= 2 * FRAME_ITEMS) {
        return false;
    }
    uint64_t frame = (search->from + search->to) / 2 / FRAME_ITEMS;
    uint64_t below = -(uint64_t)(array->frames[frame].least < value);
    search->from += (frame * FRAME_ITEMS - search->from) & below;
    search->to -= (search->to - frame * FRAME_ITEMS) & ~below;
    return true;
}

static bool narrow_by_item(const struct framed *array, uint64_t value, struct framed_search *search) {
    if (search->from == search->to) {
        return false;
    }
    uint64_t middle = (search->from + search->to) / 2;
    uint64_t below = -(uint64_t)(framed_get(array, middle) < value);
    search->from += (middle + 1 - search->from) & below;
    search->to -= (search->to - middle) & ~below;
    return true;
}

void framed_search_all(const struct framed *array, uint64_t value, struct framed_search *searches, size_t count) {
    for (bool busy = true; busy;) {
        busy = false;
        for (size_t i = 0; i < count; i++) {
            busy |= narrow_by_frame(array, value, &searches[i]);
        }
    }
    for (bool busy = true; busy;) {
        busy = false;
        for (size_t i = 0; i < count; i++) {
            busy |= narrow_by_item(array, value, &searches[i]);
        }
    }
}

static bool write_frame(struct framed_writer *writer, size_t count, struct error *error) {
    uint64_t least = UINT64_MAX;
    uint64_t most = 0;
    for (size_t i = 0; i < count; i++) {
        least = min_u64(least, writer->waiting[i]);
        most = max_u64(most, writer->waiting[i]);
    }
    unsigned width = most == least ? 0 : bits_for(most - least);
    uint8_t bits[(PACKED_MAX_WIDTH + 1) * 8] = {0};
    for (size_t i = 0; i < count; i++) {
        bits_put(bits, i * width, 0, writer->waiting[i] - least);
    }
    struct frame frame = {.least = least, .place = writer->bits.size / 8 << 8 | width};
    return buffer_append(&writer->frames, &frame, sizeof frame, error) &&
           buffer_append(&writer->bits, bits, width * 8, error);
}

bool framed_append(struct framed_writer *writer, uint64_t item, struct error *error) {
    writer->waiting[writer->count++ % FRAME_ITEMS] = item;
    return writer->count % FRAME_ITEMS || write_frame(writer, FRAME_ITEMS, error);
}

bool framed_store(struct framed_writer *writer, struct sections *sections, const char *name, struct error *error) {
    if (writer->count % FRAME_ITEMS && !write_frame(writer, writer->count % FRAME_ITEMS, error)) {
        return false;
    }
    uint64_t *data = sections_add(sections, name, sizeof *data + writer->frames.size + writer->bits.size, error);
    if (!data) {
        return false;
    }
    *data = writer->count;
    if (writer->frames.size) {
        memcpy(data + 1, writer->frames.data, writer->frames.size);
    }
    if (writer->bits.size) {
        memcpy((uint8_t *)(data + 1) + writer->frames.size, writer->bits.data, writer->bits.size);
    }
    return true;
}

void framed_writer_free(struct framed_writer *writer) {
    buffer_free(&writer->frames);
    buffer_free(&writer->bits);
}

bool framed_open(struct framed *array, const struct sections *sections, const char *name, struct error *error) {
    const struct section *section = sections_find(sections, name);
    if (!section) {
        return section_damaged(error, name, "it is missing");
    }
    const uint64_t *data = section->data;
    if (section->size < sizeof *data || *data > (section->size - sizeof *data) / sizeof(struct frame) * FRAME_ITEMS) {
        return section_damaged(error, name, "its size does not fit its header");
    }
    const struct frame *frames = (const struct frame *)(data + 1);
    uint64_t frame_count = (*data + FRAME_ITEMS - 1) / FRAME_ITEMS;
    uint64_t words = 0;
    for (uint64_t i = 0; i < frame_count; i++) {
        unsigned width = frames[i].place & 0xff;
        if (width > PACKED_MAX_WIDTH || frames[i].place >> 8 != words || frames[i].least >> PACKED_MAX_WIDTH) {
            return section_damaged(error, name, "a frame is out of place");
        }
        words += width;
    }
    if (section->size != sizeof *data + frame_count * sizeof *frames + words * 8) {
        return section_damaged(error, name, "its size does not fit its frames");
    }
    *array = (struct framed){.frames = frames, .bits = (const uint8_t *)(frames + frame_count), .count = *data};
    return true;
}
