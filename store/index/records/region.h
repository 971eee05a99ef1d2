/* A stretch of a record, and how samtools writes one. */
#pragma once

#include "store/index/records/catalog.h"

/** [from, to) of the record, counting from 0. */
struct region {
    uint64_t record;
    uint64_t from;
    uint64_t to;
};

/**
 * Read NAME, NAME:FROM, NAME:FROM-, NAME:-TO or NAME:FROM-TO, which count from 1, include both ends and may have
 * commas. {NAME} may stand for NAME, and must where a text is both a record's name and a part of another record. An
 * end past the record's is moved back, which sets *clipped. An unknown name is ENOENT, and any other fault EINVAL.
 */
bool region_parse(const struct catalog *catalog, const struct record_finder *finder, const char *text,
                  struct region *region, bool *clipped, struct error *error);
