/* What a build's arguments stand for, files and indexes, and whether its output may take the place of any of them. */
#pragma once

#include "store/index/build/messages.h"
#include "store/index/build/output.h"
#include "store/index/shards.h"
#include "store/input/files.h"

/** Zeroed, it is empty. */
struct build_inputs {
    /** An index is one path here, even if it is a directory. */
    struct file_list files;
    /** For each path, its surveyed shards: none unless it is an index. */
    struct shard_files *indexes;
    /** Of all regular files among them. */
    uint64_t bytes;
    /** Whether the output takes the place of indexes among them, and what index_identity gave for it then. */
    bool replaced;
    uint64_t replaced_identity;
};

/** `list` names a file of further paths, or is NULL. With `as_bytes`, every file is taken as it is, an index too. */
bool build_inputs_list(struct build_inputs *inputs, const char *const *paths, size_t count, const char *list,
                       bool as_bytes, struct error *error);

/** Refuse an output that would replace an input whose content it does not hold, or become part of one. */
bool build_inputs_check_output(struct build_inputs *inputs, const char *list, const struct output *output,
                               struct error *error);

/** Just before the output is put in place: refuse to replace an input that has changed, say by another build. */
bool build_inputs_check_unchanged(const struct build_inputs *inputs, const struct output *output, struct error *error);

/** Warn if a file has the path of one that an index among the inputs was built from. */
void build_inputs_warn_of_repeats(const struct build_inputs *inputs, const struct build_messages *messages);

void build_inputs_free(struct build_inputs *inputs);
