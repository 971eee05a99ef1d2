/* Only one side is stored, tightly. Sorting it again for the other takes about as long as reading it would. */
#include "core/occurrences/phi.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "core/succinct/framed.h"
#include "core/text/common.h"

#include <stdlib.h>

enum {
    /* The other side is sorted in passes of about this many links, which bounds the memory that it takes. */
    LINKS_PER_PASS = 1 << 24
};

uint32_t phi_min_length(const struct sections *sections) {
    const struct section *section = sections_find(sections, PHI_MIN_LENGTH);
    uint64_t value = section && section->size == sizeof value ? *(const uint64_t *)section->data : 0;
    return value < UINT32_MAX ? value : 0;
}

struct table_writer {
    struct phi_table *table;
    uint64_t links;
    uint64_t buckets;
};

static bool table_create(struct phi_table *table, uint64_t total, uint64_t count, uint64_t longest,
                         struct error *error) {
    unsigned position_bits = bits_for(total);
    unsigned width = bits_for(count + 1);
    *table = (struct phi_table){
        .bucket_bits = bits_for(total / (count + 1)),
        .stride = (2 * position_bits + bits_for(longest) + 7) / 8,
        .position_bits = position_bits,
        .position_mask = (UINT64_C(1) << position_bits) - 1,
        .common_mask = (UINT64_C(1) << bits_for(longest)) - 1,
        .count = count,
    };
    uint64_t buckets = (total >> table->bucket_bits) + 2;
    table->buckets =
        (struct packed){large_alloc(buckets * width / 8 + 1, 1, error), buckets, (UINT64_C(1) << width) - 1, width};
    table->links = large_alloc(count + 1, table->stride, error);
    return table->links && table->buckets.bytes;
}

static bool table_append(void *context, struct phi_link link, struct error *error) {
    (void)error;
    struct table_writer *writer = context;
    struct phi_table *table = writer->table;
    for (; writer->buckets <= link.from >> table->bucket_bits; writer->buckets++) {
        packed_set(&table->buckets, writer->buckets, writer->links);
    }
    unsigned __int128 bits = ((unsigned __int128)link.common << table->position_bits | link.to) << table->position_bits;
    bits |= link.from;
    uint64_t halves[] = {bits, bits >> 64};
    uint8_t *at = table->links + writer->links++ * table->stride;
    memcpy(at, &halves[0], sizeof *halves);
    if (table->stride > sizeof *halves) {
        memcpy(at + sizeof *halves, &halves[1], sizeof *halves);
    }
    return true;
}

static void table_finish(struct table_writer *writer, uint64_t total) {
    table_append(writer, (struct phi_link){.from = total}, NULL);
    packed_set(&writer->table->buckets, writer->buckets, writer->table->count);
}

static bool read_links(struct phi_table *table, const struct sections *sections, uint64_t total, struct error *error) {
    struct framed from, common;
    struct packed to;
    if (!framed_open(&from, sections, PHI_FROM, error) || !packed_open(&to, sections, PHI_TO, error) ||
        !framed_open(&common, sections, PHI_COMMON, error)) {
        return false;
    }
    if (to.count != from.count || to.count != common.count || to.width != bits_for(total)) {
        return section_damaged(error, PHI_TO, "its size does not fit the other sections");
    }
    uint64_t longest = 0;
    for (uint64_t i = 0; i < common.count; i++) {
        longest |= framed_get(&common, i);
    }
    if (!table_create(table, total, to.count, min_u64(longest, total), error)) {
        return false;
    }
    struct table_writer writer = {.table = table};
    for (uint64_t i = 0, last = 0; i < to.count; i++) {
        struct phi_link link = {framed_get(&from, i), packed_get(&to, i), framed_get(&common, i)};
        if (link.from <= last || link.from >= total) {
            return section_damaged(error, PHI_FROM, "the links are out of order");
        }
        if (link.to >= total || link.to == link.from) {
            return section_damaged(error, PHI_TO, "a link leads nowhere");
        }
        if (link.common > min_u64(link.from, link.to)) {
            return section_damaged(error, PHI_COMMON, "a link reaches back past the text's start");
        }
        table_append(&writer, link, error);
        last = link.from;
    }
    table_finish(&writer, total);
    return true;
}

static bool invert(const struct phi_table *table, struct phi_table *inverse, uint64_t total, struct error *error) {
    struct link_sorter sorter;
    link_sorter_init(&sorter, total);
    struct table_writer writer = {.table = inverse};
    bool done = table_create(inverse, total, table->count, table->common_mask, error);
    uint64_t span = total / (table->count / LINKS_PER_PASS + 1) + 1;
    for (uint64_t from = 0; done && from < total; from += span) {
        for (uint64_t i = 0; done && i < table->count; i++) {
            struct phi_link link = phi_link_get(table, i);
            done = link.to - from >= span ||
                   link_sorter_add(&sorter, (struct phi_link){link.to, link.from, link.common}, error);
        }
        done = done && link_sorter_drain(&sorter, table_append, &writer, error);
    }
    link_sorter_free(&sorter);
    if (done) {
        table_finish(&writer, total);
    }
    return done;
}

bool phi_open(struct phi *phi, const struct sections *text, const struct sections *links,
              const struct text_shape *shape, struct error *error) {
    phi->text = (struct text){.shape = *shape, .rlz = &phi->rlz};
    uint64_t total = text_total(shape);
    phi->min_length = phi_min_length(links);
    return (phi->min_length || section_damaged(error, PHI_MIN_LENGTH, "it holds no length")) &&
           rlz_open(&phi->rlz, text, shape, error) && read_links(&phi->tables[PHI_BEFORE], links, total, error) &&
           invert(&phi->tables[PHI_BEFORE], &phi->tables[PHI_AFTER], total, error);
}

void phi_close(struct phi *phi) {
    for (int side = 0; side < PHI_SIDES; side++) {
        free(phi->tables[side].links);
        free(phi->tables[side].buckets.bytes);
    }
    *phi = (struct phi){0};
}

bool phi_verify(const struct phi *phi, struct error *error) {
    const struct phi_table *after = &phi->tables[PHI_AFTER];
    for (uint64_t i = 0; i < after->count; i++) {
        struct phi_link link = phi_link_get(after, i);
        struct text_position from = {&phi->text, link.from};
        struct text_position to = {&phi->text, link.to};
        if (link.common < phi->min_length || text_common_before(from, to, link.common + 1) != link.common) {
            return section_damaged(error, PHI_COMMON, "a length is not what its two places have in common");
        }
        if (text_common_after(from, to, 1) || phi_link_from(after, i + 1) == link.from) {
            return section_damaged(error, PHI_TO, "a link joins places that are not the ends of two runs");
        }
    }
    return true;
}
