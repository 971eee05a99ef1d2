#include "fs/queries/mounted_index.h"

#include "fs/indexes/self_links.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".msx"

/** Stands for the files of an index that leads into the mount, which cannot be looked at. */
#define CIRCULAR_IDENTITY UINT64_MAX

size_t mounted_index_name_length(const char *file_name) {
    return strlen(file_name) - (index_name_matches(file_name) ? strlen(SUFFIX) : 0);
}

/** Anything but a plain absence counts, and shows as a damaged index. */
static bool exists(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 || (errno != ENOENT && errno != ENOTDIR && errno != ENAMETOOLONG);
}

static bool is_present(const struct fs *fs, const char *path) {
    return index_leads_into_mount(fs, path) || exists(path);
}

/** False if no index could have this name. */
static bool path_of(const struct fs *fs, const char *name, char path[PATH_MAX]) {
    const char *source = fs->settings.source;
    if (fs->single) {
        const char *file_name = strrchr(source, '/') + 1;
        snprintf(path, PATH_MAX, "%s", source);
        return strlen(name) == mounted_index_name_length(file_name) && strncmp(name, file_name, strlen(name)) == 0;
    }
    return snprintf(path, PATH_MAX, "%s/%s" SUFFIX, source, name) < PATH_MAX &&
           index_name_matches(strrchr(path, '/') + 1);
}

void mounted_index_free(struct mounted_index *mounted) {
    index_version_unref(mounted->current);
    callers_destroy(&mounted->callers);
    if (mounted->directory >= 0) {
        close(mounted->directory);
    }
    free(mounted->name);
    free(mounted->path);
    free(mounted);
}

static struct mounted_index *add_mounted_index(struct fs *fs, const char *name, const char *path) {
    struct mounted_index *mounted = malloc(sizeof *mounted);
    if (!mounted) {
        return NULL;
    }
    *mounted = (struct mounted_index){
        .name = strdup(name),
        .path = strdup(path),
        .fs = fs,
        .directory = -1,
        .named_modified = fs->mount_time,
    };
    callers_init(&mounted->callers);
    if (!mounted->name || !mounted->path || !map_insert(&fs->indexes, mounted)) {
        mounted_index_free(mounted);
        return NULL;
    }
    return mounted;
}

int mounted_index_find(struct fs *fs, const char *name, struct mounted_index **mounted) {
    *mounted = map_find(&fs->indexes, name);
    if (!*mounted) {
        char path[PATH_MAX];
        fs_unlock(fs);
        bool found = path_of(fs, name, path) && is_present(fs, path);
        fs_lock(fs);
        if (!found) {
            return ENOENT;
        }
        *mounted = map_find(&fs->indexes, name);
        *mounted = *mounted ? *mounted : add_mounted_index(fs, name, path);
    }
    return *mounted ? mounted_index_refresh(*mounted) : ENOMEM;
}

/** Whether to keep `old`, and so its results, now that the files have been read again. */
static bool is_same(const struct index_version *old, const struct index_version *fresh) {
    return old && old->identity == fresh->identity && (old->info || !fresh->info);
}

static int refuse_circular(struct mounted_index *mounted) {
    if (mounted->current && mounted->current->identity == CIRCULAR_IDENTITY) {
        return 0;
    }
    struct error error;
    error_format(&error, ELOOP, "%s: it leads into the mount itself; link to an index outside %s", mounted->path,
                 mounted->fs->settings.mountpoint);
    struct index_version *fresh = index_version_damaged(mounted->fs, CIRCULAR_IDENTITY, &error);
    if (!fresh) {
        return ENOMEM;
    }
    index_version_unref(mounted->current);
    mounted->current = fresh;
    return 0;
}

int mounted_index_refresh(struct mounted_index *mounted) {
    struct error error;
    uint64_t identity = 0;
    fs_unlock(mounted->fs);
    bool circular = index_leads_into_mount(mounted->fs, mounted->path);
    bool present = circular || index_identity(mounted->path, &identity, &error) || exists(mounted->path);
    fs_lock(mounted->fs);
    if (circular) {
        return refuse_circular(mounted);
    }
    const struct index_version *old = mounted->current;
    if (present && old && old->identity == identity && (old->info || old->failure.code == EBADMSG)) {
        return 0;
    }
    struct index_version *fresh = present ? index_version_read(mounted->fs, mounted->path, identity) : NULL;
    if (present && !fresh) {
        return ENOMEM;
    }
    if (fresh && is_same(mounted->current, fresh)) {
        index_version_unref(fresh);
        return 0;
    }
    index_version_unref(mounted->current);
    mounted->current = fresh;
    return fresh ? 0 : ENOENT;
}

static int visit_file(const char *file_name, int (*visit)(void *context, const char *name), void *context) {
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%.*s", (int)mounted_index_name_length(file_name), file_name);
    return visit(context, name);
}

int mounted_index_scan(const struct fs *fs, int (*visit)(void *context, const char *name), void *context) {
    const char *source = fs->settings.source;
    if (fs->single) {
        return is_present(fs, source) ? visit_file(strrchr(source, '/') + 1, visit, context) : 0;
    }
    DIR *directory = opendir(source);
    if (!directory) {
        return errno == ENOENT ? 0 : errno;
    }
    int code = 0;
    for (const struct dirent *entry; code == 0 && (entry = readdir(directory));) {
        char path[PATH_MAX];
        if (index_name_matches(entry->d_name) &&
            snprintf(path, sizeof path, "%s/%s", source, entry->d_name) < PATH_MAX && is_present(fs, path)) {
            code = visit_file(entry->d_name, visit, context);
        }
    }
    closedir(directory);
    return code;
}
