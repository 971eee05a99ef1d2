/*
 * An open index: one file or a directory of shards, read into memory and checked, so that nothing done to the files
 * afterwards can hurt it. It is constant, and threads may share it. Only store/index/occurrences.h reads more later.
 */
#pragma once

#include "store/index/open_options.h"
#include "store/index/records/catalog.h"

struct index;

/** Damage, and a newer format, are EBADMSG. No file stays open. */
struct index *index_open(const char *path, const struct index_open_options *options, struct error *error);

void index_close(struct index *index);

/** Of the very files that were read, even if the path has changed since. It lives as long as the index. */
const struct index_info *index_get_info(const struct index *index);

/** NULL without INDEX_CATALOG. */
const struct catalog *index_get_catalog(const struct index *index);

/** The engine that was opened. Needs INDEX_ENGINE. */
enum engine_id index_get_engine(const struct index *index);

/** Copy the letters at [from, from + count) of a record, which must hold them. Needs INDEX_ALL or INDEX_TEXT. */
void index_extract(const struct index *index, uint64_t record, uint64_t from, size_t count, uint8_t *out);

/** Check every checksum and invariant of every shard and engine. The error names the shard and the section. */
bool index_verify(const char *path, const struct progress *progress, struct error *error);
