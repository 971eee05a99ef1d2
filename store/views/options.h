/*
 * The options of views, declared once in options.c. Each is a flag of the command (--min-length 31), a path component
 * in the mount (min-length=31/) and a setting of the library.
 */
#pragma once

#include "store/index/info.h"

enum view_option_id {
    VIEW_OPTION_MIN_LENGTH,
    VIEW_OPTION_ENGINE,
    VIEW_OPTION_INPUT,
    VIEW_OPTION_MAX_HITS,
    VIEW_OPTION_MAX_COUNT,
    VIEW_OPTION_BY,
    VIEW_OPTION_MIN_COVERED,
    VIEW_OPTION_PAIRS,
    VIEW_OPTION_COUNT,
};

/** Every member is a uint32_t that is 0 until it is given. A choice is its word's number, counting from 1. */
struct view_options {
    uint32_t min_length;
    /** See view_options_engine. */
    uint32_t engine;
    uint32_t raw;
    uint32_t max_hits;
    uint32_t max_count;
    /** An enum genomes_by. */
    uint32_t by;
    /** As in struct filter_rule (store/filter/judge.h). */
    uint32_t min_covered;
    uint32_t interleaved;
};

struct view_option {
    const char *name;
    /** What the help calls its value. */
    const char *value;
    /** In lower case, with no final stop. */
    const char *help;
    /** Of its member of struct view_options. */
    size_t offset;
    /** For a choice: its words, counting from 0, and NULL after the last. */
    const char *(*word)(unsigned number);
    /** For a value that is neither a choice nor a whole number from 1 up. It never gives 0. */
    bool (*parse)(const char *text, uint32_t *value, struct error *error);
};

extern const struct view_option view_option_table[VIEW_OPTION_COUNT];

static inline uint32_t *view_options_member(struct view_options *options, enum view_option_id id) {
    return (uint32_t *)((char *)options + view_option_table[id].offset);
}

/** Replace any earlier value. A wrong one changes nothing, and is EINVAL, with a message that starts with the name. */
bool view_options_set(struct view_options *options, enum view_option_id id, const char *value, struct error *error);

/** The same for "name=value". An unknown name is EINVAL too. */
bool view_options_apply(struct view_options *options, const char *setting, struct error *error);

bool view_options_equal(const struct view_options *a, const struct view_options *b);

/** ENGINE_FASTEST if none is given. */
static inline enum engine_id view_options_engine(const struct view_options *options) {
    return options->engine ? (enum engine_id)(options->engine - 1) : ENGINE_FASTEST;
}
