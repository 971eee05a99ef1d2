#include "fs/base/settings.h"

#include "store/system/numbers.h"
#include "store/system/resources.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

/* What mount(8) and fstab pass to any filesystem. A mount is always nosuid and nodev, and keeps no access times. */
static const char generic_options[] =
    "?(defaults|?(no)auto|?(no)user|user=*|users|owner|group|nofail|_netdev|[xX]-*|comment=*|?(no)dev|?(no)suid|"
    "?(no)exec|?(a|dir)sync|?(no)?(dir|rel|strict)atime|?(no)lazytime|silent|loud|default_permissions)";

struct fs_settings fs_settings_default(void) {
    return (struct fs_settings){
        .cache = UINT64_C(256) << 20,
        .spill = UINT64_C(64) << 30,
        .max_query = UINT64_C(64) << 30,
        .threads = usable_cores(),
    };
}

/** The value if the option has this name, which is empty if none was given; or else NULL. */
static const char *value_of(const char *option, const char *name) {
    size_t length = strcspn(option, "=");
    if (length != strlen(name) || memcmp(option, name, length) != 0) {
        return NULL;
    }
    return option + length + (option[length] == '=');
}

static bool apply(struct fs_settings *settings, const char *option, struct error *error) {
    const struct {
        const char *name;
        uint64_t *value;
    } sizes[] = {{"cache", &settings->cache}, {"spill", &settings->spill}, {"max_query", &settings->max_query}};
    for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
        const char *size = value_of(option, sizes[i].name);
        if (size) {
            return parse_size(size, sizes[i].value, error) || error_prefix(error, "-o %s", sizes[i].name);
        }
    }
    const char *threads = value_of(option, "threads");
    const char *state = value_of(option, "state");
    const char *reference = value_of(option, "reference");
    if (threads) {
        uint64_t count;
        if (!parse_count(threads, 1, MAX_THREADS, &count, error)) {
            return error_prefix(error, "-o threads");
        }
        settings->threads = count;
    } else if (state) {
        /* Named queries would go to a directory called ~, and seem lost at a remount from anywhere else. */
        if (*state == '~') {
            return error_set(error, EINVAL, "-o state=%s: the shell has not expanded the ~; write $HOME instead",
                             state);
        }
        settings->state = state;
        return *state || error_set(error, EINVAL, "-o state needs a directory: state=DIR");
    } else if (reference) {
        return realpath(reference, settings->reference) ||
               error_set(error, EINVAL, "-o reference=%s: %s", reference, strerror(errno));
    } else if (strcmp(option, "allow_other") == 0) {
        settings->allow_other = true;
    } else if (strcmp(option, "auto_unmount") == 0) {
        settings->auto_unmount = true;
    } else if (strcmp(option, "ro") == 0 || strcmp(option, "rw") == 0) {
        settings->read_only = option[1] == 'o';
    } else if (fnmatch(generic_options, option, FNM_EXTMATCH) != 0) {
        return error_set(error, EINVAL,
                         "unknown mount option '%s' (there are state, cache, spill, max_query, threads, reference, "
                         "allow_other and auto_unmount)",
                         option);
    }
    return true;
}

bool fs_settings_parse(struct fs_settings *settings, char *options, struct error *error) {
    while (options) {
        if (!apply(settings, strsep(&options, ","), error)) {
            return false;
        }
    }
    return settings->max_query > 0 || error_set(error, EINVAL, "-o max_query must be at least 1");
}
