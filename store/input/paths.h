/* What a file's path says of it. */
#pragma once

#include "core/base/error.h"

#include <stddef.h>

/** By its suffix, before any for compression: whether it is FASTA or FASTQ, or an index of such a file. */
bool path_names_sequences(const char *path);
bool path_names_index(const char *path);

/** The path's length less any slashes at its end. */
size_t path_trimmed_length(const char *path);

/**
 * The path's last component less its extension and any compression suffix: "chr1" for "a/chr1.fa.gz" or "a/chr1/", and
 * "stdin" for "-". It is the *length bytes at the result, which points into the path or at a constant.
 */
const char *path_stem(const char *path, size_t *length);

/** Some of a path as a record's name: UTF-8, with '_' for white space. The caller frees it. NULL on failure. */
char *path_as_name(const char *path, size_t length, struct error *error);
