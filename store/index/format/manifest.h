/* The small sections in which one index file describes itself. */
#pragma once

#include "core/engine.h"
#include "store/index/format/container.h"

#define SECTION_META "meta"
#define SECTION_INPUTS "inputs"
#define SECTION_HEADERS "headers"
#define SECTION_RECORDS "records"
#define SECTION_RUNS "runs"

#define DISAGREES_WITH_META "it does not agree with section " SECTION_META

enum {
    MAX_STEM = 1024
};

/** An input file, or the part of it that is in this index file. */
struct manifest_input {
    const char *path;
    /** What goes before a name that an earlier file has used. Without white space. */
    const char *stem;
    uint64_t records;
};

struct manifest {
    struct text_shape shape;
    /** Of the records, with the letters that cannot match and without the breaks. */
    uint64_t length;
    uint64_t records;
    /** Of letters that cannot match. */
    uint64_t runs;
    /** Engines that this version does not know are left out. */
    unsigned engines;
    struct measures measures;
    /** The least length of a match whose occurrences are all recorded, or 0. */
    uint32_t occurrences;

    struct manifest_input *inputs;
    size_t input_count;
    /** Holds the inputs' strings. */
    struct buffer input_section;
};

/** Read and check the manifest, which starts zeroed. The caller frees it, even after a failure. */
bool manifest_read(struct manifest *manifest, const struct container *container, struct error *error);

void manifest_free(struct manifest *manifest);

/** Append the section `meta`, which takes nothing from the inputs. */
bool manifest_encode_meta(const struct manifest *manifest, struct buffer *out, struct error *error);

/** Append an entry of the section `inputs`. */
bool manifest_encode_input(const struct manifest_input *input, struct buffer *out, struct error *error);

/** Whether the string can be a record's name or part of one, which would otherwise break the lines that hold it. */
static inline bool name_is_one_word(const char *name, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (name[i] == ' ' || name[i] == '\t' || name[i] == '\n' || name[i] == '\r') {
            return false;
        }
    }
    return true;
}
