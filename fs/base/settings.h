/* What the user chooses about a mount, and the -o options that say it. */
#pragma once

#include "core/base/error.h"

#include <limits.h>
#include <stdint.h>

/** It owns nothing. */
struct fs_settings {
    const char *source;
    const char *mountpoint;
    /** NULL for the default. */
    const char *state;
    /** For CRAM queries: an absolute path, or empty. */
    char reference[PATH_MAX];
    uint64_t cache;
    uint64_t spill;
    uint64_t max_query;
    unsigned threads;
    bool allow_other;
    bool auto_unmount;
    bool read_only;
};

struct fs_settings fs_settings_default(void);

/** Apply comma-separated options, cutting up the text, which must outlive the settings. A failure is EINVAL. */
bool fs_settings_parse(struct fs_settings *settings, char *options, struct error *error);
