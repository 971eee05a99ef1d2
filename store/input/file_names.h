/* What a file's name says, and the record names that are made from it. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>

/** Whether it ends as FASTA and FASTQ files do, compressed or not. */
bool path_is_named_as_sequences(const char *path);

/** Whether it ends as an index of msfs or of samtools does. */
bool path_is_named_as_index(const char *path);

/** The path's length without its final slashes. */
size_t path_length_less_slashes(const char *path);

/**
 * The path's last component less its extension and any compression suffix: "chr1" for "a/chr1.fa.gz" or "a/chr1/", and
 * "stdin" for "-". It is the *length bytes at the result, which points into the path or at a constant.
 */
const char *path_stem(const char *path, size_t *length);

/** Some of a path as a record's name: UTF-8, with '_' for white space. The caller frees it. NULL on failure. */
char *path_as_name(const char *path, size_t length, struct error *error);
