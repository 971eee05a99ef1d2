/*
 * The records of an index, over all its shards. A coordinate counts the symbols of all records, laid end to end with
 * nothing between them. A catalog is constant, and belongs to its index.
 */
#pragma once

#include "store/index/format/locator.h"

struct catalog {
    uint64_t records;
    /** The coordinate of each record's start, and then the total length. */
    struct locator starts;
    /** For each record its unique name, a NUL, its description and a NUL. */
    char *headers;
    /** Where each record's name begins in `headers`, and then their size. */
    uint64_t *header_starts;
    /** Of each name. */
    uint32_t *name_sizes;
    /** How many records had the name of an earlier one, and the first of them. */
    uint64_t renamed;
    uint64_t first_renamed;
};

/** The record that holds a coordinate, which is below the total length. About two cache lines. */
static inline uint64_t catalog_record_at(const struct catalog *catalog, uint64_t coordinate) {
    return locator_find(&catalog->starts, coordinate);
}

/** Subtract this from a coordinate to get the offset in the record. */
static inline uint64_t catalog_start(const struct catalog *catalog, uint64_t record) {
    return catalog->starts.values[record];
}

static inline uint64_t catalog_length(const struct catalog *catalog, uint64_t record) {
    return catalog->starts.values[record + 1] - catalog->starts.values[record];
}

/** Never empty, and free of white space. It need not be UTF-8. */
static inline const char *catalog_name(const struct catalog *catalog, uint64_t record) {
    return catalog->headers + catalog->header_starts[record];
}

static inline size_t catalog_name_size(const struct catalog *catalog, uint64_t record) {
    return catalog->name_sizes[record];
}

/** The rest of the header line, which may be empty. */
static inline const char *catalog_description(const struct catalog *catalog, uint64_t record) {
    return catalog_name(catalog, record) + catalog->name_sizes[record] + 1;
}

static inline size_t catalog_description_size(const struct catalog *catalog, uint64_t record) {
    return catalog->header_starts[record + 1] - catalog->header_starts[record] - catalog->name_sizes[record] - 2;
}

/** Finds records by name, at up to 32 bytes a record. Constant, so threads may share it. */
struct record_finder;

/** The catalog must outlive the finder. */
struct record_finder *record_finder_new(const struct catalog *catalog, struct error *error);

void record_finder_free(struct record_finder *finder);

/** False if no record has this name. */
bool record_finder_find(const struct record_finder *finder, const char *name, size_t size, uint64_t *record);
