/*
 * Damaging a sound index file as a fuzzer's input says. Mutating whole files would seldom get past the table and zstd,
 * so the input is a list of edits.
 */
#pragma once

#include "store/index/format/container.h"

enum damage {
    /** Edit the file's bytes, as a failing disk would. */
    DAMAGE_FILE,
    /** The same, and then make its checksums valid. */
    DAMAGE_FILE_AND_SEAL,
    /** Edit and resize the sections' contents, and write a well-formed file of them. */
    DAMAGE_SECTIONS,
    DAMAGE_COUNT,
};

struct sound_file {
    struct buffer bytes;
    /** Of each section, decompressed. */
    struct buffer *contents;
};

/** These abort if they fail. */
void sound_file_read(struct sound_file *file, const char *path);
void sound_file_damage(const struct sound_file *file, enum damage damage, const uint8_t *edits, size_t size,
                       const char *path);
