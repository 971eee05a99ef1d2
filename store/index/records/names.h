/* Gives each record of an index a name of its own. Shards are built apart, so this happens when they are opened. */
#pragma once

#include "core/base/buffer.h"
#include "store/index/records/catalog.h"

/** A hash table of records by name. */
struct record_finder {
    const struct catalog *catalog;
    /** A record's number plus one, under the high bits of its name's hash; or 0. */
    uint64_t *slots;
    uint64_t mask;
};

struct namer {
    struct catalog *catalog;
    struct record_finder named;
    size_t headers_capacity;
    /** For each record, how many suffixes its name has been tried with, which keeps many repeats linear. */
    uint64_t *suffixes_tried;
    struct buffer candidate;
};

/** A record's header as it was read, and where from. */
struct stored_header {
    const char *name;
    size_t name_size;
    const char *description;
    size_t description_size;
    const char *stem;
    /** Records before this one are from earlier files or shards. */
    uint64_t first_of_file;
};

/** Make room in an empty catalog for the headers of so many records. Free the namer even after a failure. */
bool namer_init(struct namer *namer, struct catalog *catalog, uint64_t records, struct error *error);

/** Add the next record's header to the catalog, and count the record. */
bool namer_add(struct namer *namer, const struct stored_header *header, struct error *error);

/** Fetch the slot that namer_add will need for this name. */
void namer_prefetch(const struct namer *namer, const char *name, size_t size);

void namer_free(struct namer *namer);
