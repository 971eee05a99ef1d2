#include "store/index/records/names.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "store/index/format/headers.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#define RECORD_MASK ((UINT64_C(1) << 48) - 1)

enum {
    /* Headers are taken in groups, whose look-ups miss the cache together. */
    GROUP = 32
};

/* The input file that a header is from. */
struct header_source {
    const char *stem;
    /* Records before this one are from earlier files or shards. */
    uint64_t first_record;
};

/* Where a name is, or would go. */
struct name_probe {
    uint64_t *slot;
    uint64_t tag;
};

static bool finder_init(struct record_finder *finder, const struct catalog *catalog, uint64_t records,
                        struct error *error) {
    uint64_t slots = 2;
    while (slots <= records + records / 2) {
        slots *= 2;
    }
    *finder = (struct record_finder){catalog, large_alloc(slots, sizeof *finder->slots, error), slots - 1};
    return finder->slots;
}

static uint64_t probe_record(struct name_probe probe) {
    return (*probe.slot & RECORD_MASK) - 1;
}

static struct name_probe probe_name(const struct record_finder *finder, const char *name, size_t size) {
    uint64_t hash = XXH3_64bits(name, size);
    for (uint64_t at = hash;; at++) {
        struct name_probe probe = {&finder->slots[at & finder->mask], hash & ~RECORD_MASK};
        if (*probe.slot == 0 || ((*probe.slot & ~RECORD_MASK) == probe.tag &&
                                 catalog_name_size(finder->catalog, probe_record(probe)) == size &&
                                 memcmp(catalog_name(finder->catalog, probe_record(probe)), name, size) == 0)) {
            return probe;
        }
    }
}

static void probe_fill(struct name_probe probe, uint64_t record) {
    *probe.slot = probe.tag | (record + 1);
}

struct record_finder *record_finder_new(const struct catalog *catalog, struct error *error) {
    struct record_finder *finder = malloc(sizeof *finder);
    if (!(finder ? finder_init(finder, catalog, catalog->records, error) : error_memory(error))) {
        free(finder);
        return NULL;
    }
    for (uint64_t record = 0; record < catalog->records; record++) {
        probe_fill(probe_name(finder, catalog_name(catalog, record), catalog_name_size(catalog, record)), record);
    }
    return finder;
}

void record_finder_free(struct record_finder *finder) {
    if (finder) {
        free(finder->slots);
        free(finder);
    }
}

bool record_finder_find(const struct record_finder *finder, const char *name, size_t size, uint64_t *record) {
    struct name_probe probe = probe_name(finder, name, size);
    *record = probe_record(probe);
    return *probe.slot;
}

bool namer_init(struct namer *namer, struct catalog *catalog, uint64_t records, struct error *error) {
    /* Plain calloc leaves the pages untouched, as most of them will stay. */
    *namer = (struct namer){.catalog = catalog, .suffixes_tried = calloc(records + 1, sizeof *namer->suffixes_tried)};
    catalog->header_starts = large_alloc(records + 1, sizeof *catalog->header_starts, error);
    catalog->name_sizes = large_alloc(records + 1, sizeof *catalog->name_sizes, error);
    return catalog->header_starts && catalog->name_sizes && (namer->suffixes_tried || error_memory(error)) &&
           finder_init(&namer->named, catalog, records, error);
}

static void prefetch_slot(const struct namer *namer, const char *name, size_t size) {
    __builtin_prefetch(&namer->named.slots[XXH3_64bits(name, size) & namer->named.mask]);
}

/* Put a free name in namer->candidate, given the probe that found the header's own name taken. */
static bool find_free_name(struct namer *namer, const struct stored_header *header, const struct header_source *source,
                           struct name_probe *probe, struct error *error) {
    struct buffer *name = &namer->candidate;
    name->size = 0;
    bool earlier_file = probe_record(*probe) < source->first_record;
    if ((earlier_file && !buffer_printf(name, error, "%s#", source->stem)) ||
        !buffer_append(name, header->name, header->name_size, error)) {
        return false;
    }
    *probe = probe_name(&namer->named, (char *)name->data, name->size);
    if (*probe->slot == 0) {
        return true;
    }
    uint64_t *tried = &namer->suffixes_tried[probe_record(*probe)];
    for (size_t base = name->size; *probe->slot;) {
        name->size = base;
        if (!buffer_printf(name, error, ".%" PRIu64, ++*tried + 1)) {
            return false;
        }
        *probe = probe_name(&namer->named, (char *)name->data, name->size);
    }
    return true;
}

static bool add_header(struct namer *namer, const struct stored_header *header, const struct header_source *source,
                       struct error *error) {
    struct catalog *catalog = namer->catalog;
    uint64_t record = catalog->records;
    const char *name = header->name;
    size_t size = header->name_size;
    struct name_probe probe = probe_name(&namer->named, name, size);
    if (*probe.slot) {
        if (!find_free_name(namer, header, source, &probe, error)) {
            return false;
        }
        name = (char *)namer->candidate.data;
        size = namer->candidate.size;
        catalog->first_renamed = catalog->renamed++ ? catalog->first_renamed : record;
    }
    uint64_t start = catalog->header_starts[record];
    uint64_t end = start + size + header->description_size + 2;
    if (!array_reserve(catalog->headers, namer->headers_capacity, end, error)) {
        return false;
    }
    char *out = mempcpy(catalog->headers + start, name, size);
    *out++ = '\0';
    memcpy(out, header->description, header->description_size + 1);
    catalog->name_sizes[record] = size;
    catalog->header_starts[++catalog->records] = end;
    probe_fill(probe, record);
    return true;
}

static bool add_input(struct namer *namer, const struct manifest_input *input, struct fields *section,
                      struct error *error) {
    const struct header_source source = {input->stem, namer->catalog->records};
    for (uint64_t done = 0; done < input->records; done += GROUP) {
        struct stored_header group[GROUP];
        size_t count = min_u64(input->records - done, GROUP);
        for (size_t i = 0; i < count; i++) {
            if (!headers_next(section, &group[i], error)) {
                return false;
            }
            prefetch_slot(namer, group[i].name, group[i].name_size);
        }
        for (size_t i = 0; i < count; i++) {
            if (!add_header(namer, &group[i], &source, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool add_inputs(struct namer *namer, const struct manifest *manifest, struct fields section,
                       struct error *error) {
    for (size_t i = 0; i < manifest->input_count; i++) {
        if (!add_input(namer, &manifest->inputs[i], &section, error)) {
            return false;
        }
    }
    return headers_end(&section, error);
}

bool namer_add_shard(struct namer *namer, const struct manifest *manifest, const struct container *container,
                     struct error *error) {
    struct buffer section = {0};
    bool done = container_unpack(container, SECTION_HEADERS, &section, error) &&
                add_inputs(namer, manifest, fields_of(&section), error);
    buffer_free(&section);
    return done;
}

void namer_free(struct namer *namer) {
    free(namer->named.slots);
    free(namer->suffixes_tried);
    buffer_free(&namer->candidate);
}
