#pragma once

#include "core/base/mems.h"
#include "store/index/records/catalog.h"

/** Where a MEM lies in the text. */
struct place {
    uint64_t record;
    const char *name;
    size_t name_size;
    /** In the record, from 0. */
    uint64_t offset;
    char strand;
};

static inline struct place place_of(const struct catalog *catalog, const struct mem *mem) {
    uint64_t coordinate = mem->position & ~MEM_REVERSE;
    uint64_t record = catalog_record_at(catalog, coordinate);
    return (struct place){
        .record = record,
        .name = catalog_name(catalog, record),
        .name_size = catalog_name_size(catalog, record),
        .offset = coordinate - catalog_start(catalog, record),
        .strand = mem->position & MEM_REVERSE ? '-' : '+',
    };
}
