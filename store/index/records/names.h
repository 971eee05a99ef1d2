/* Gives each record of an index a name of its own. Shards are built apart, so this happens when they are opened. */
#pragma once

#include "core/base/buffer.h"
#include "store/index/format/manifest.h"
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

/** Make room in an empty catalog for the headers of so many records. Free the namer even after a failure. */
bool namer_init(struct namer *namer, struct catalog *catalog, uint64_t records, struct error *error);

/** Check the next shard's headers, add them to the catalog, and count its records. */
bool namer_add_shard(struct namer *namer, const struct manifest *manifest, const struct container *container,
                     struct error *error);

void namer_free(struct namer *namer);
