/* The records of an index, grouped into genomes (docs/occurrences.md). Constant, so threads may share them. */
#pragma once

#include "store/index/index.h"

/** What a genome is. */
enum genomes_by {
    /** `file` for an index of several files, else `pansn` if every name has that form, else `record`. */
    BY_DEFAULT,
    BY_FILE,
    BY_DIRECTORY,
    BY_PANSN,
    BY_RECORD,
};

/** "file" and so on for the numbers from 0, which stands for BY_FILE, and NULL after the last. */
const char *genomes_by_word(unsigned number);

struct genome {
    /** Unique, never empty, and free of white space. */
    const char *name;
    size_t name_size;
    uint64_t records;
    uint64_t length;
};

/** In the order of their first records. */
struct genomes {
    struct genome *items;
    uint32_t count;
    uint32_t *of_record;
    /** Holds the names that are not the catalog's. */
    char *names;
};

/** The index needs INDEX_CATALOG, and must outlive the result. */
struct genomes *genomes_new(const struct index *index, enum genomes_by by, struct error *error);

/** Takes NULL. */
void genomes_free(struct genomes *genomes);

/** Append genomes.tsv. */
bool genomes_table(const struct index *index, enum genomes_by by, struct buffer *out, struct error *error);
