#include "fs/queries/volume.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".msx"

size_t volume_name_length(const char *file_name) {
    return strlen(file_name) - (index_name_matches(file_name) ? strlen(SUFFIX) : 0);
}

static bool exists(int directory, const char *path) {
    struct stat status;
    return fstatat(directory, path, &status, 0) == 0 || (errno != ENOENT && errno != ENOTDIR && errno != ENAMETOOLONG);
}

/** False if no index could have this name. */
static bool path_of(const struct fs *fs, const char *name, char path[PATH_MAX]) {
    const char *source = fs->settings.source;
    if (fs->single) {
        const char *file_name = strrchr(source, '/') + 1;
        snprintf(path, PATH_MAX, "%s", source);
        return strlen(name) == volume_name_length(file_name) && strncmp(name, file_name, strlen(name)) == 0;
    }
    return snprintf(path, PATH_MAX, "%s/%s" SUFFIX, source, name) < PATH_MAX &&
           index_name_matches(strrchr(path, '/') + 1);
}

void volume_free(struct volume *volume) {
    index_version_unref(volume->index_version);
    callers_destroy(&volume->callers);
    if (volume->directory >= 0) {
        close(volume->directory);
    }
    free(volume->name);
    free(volume->path);
    free(volume);
}

static struct volume *add_volume(struct fs *fs, const char *name, const char *path) {
    struct volume *volume = malloc(sizeof *volume);
    if (!volume) {
        return NULL;
    }
    *volume = (struct volume){
        .name = strdup(name),
        .path = strdup(path),
        .fs = fs,
        .directory = -1,
        .named_modified = fs->mounted,
    };
    callers_init(&volume->callers);
    if (!volume->name || !volume->path || !map_insert(&fs->volumes, volume)) {
        volume_free(volume);
        return NULL;
    }
    return volume;
}

int volume_find(struct fs *fs, const char *name, struct volume **volume) {
    *volume = map_find(&fs->volumes, name);
    if (!*volume) {
        char path[PATH_MAX];
        fs_unlock(fs);
        bool found = path_of(fs, name, path) && exists(AT_FDCWD, path);
        fs_lock(fs);
        if (!found) {
            return ENOENT;
        }
        *volume = map_find(&fs->volumes, name);
        *volume = *volume ? *volume : add_volume(fs, name, path);
    }
    return *volume ? volume_refresh(*volume) : ENOMEM;
}

/** Whether to keep `old`, and so its results, now that the files have been read again. */
static bool is_same(const struct index_version *old, const struct index_version *fresh) {
    return old && old->identity == fresh->identity && (old->info || !fresh->info);
}

int volume_refresh(struct volume *volume) {
    struct error error;
    uint64_t identity = 0;
    fs_unlock(volume->fs);
    bool present = index_identity(volume->path, &identity, &error) || exists(AT_FDCWD, volume->path);
    fs_lock(volume->fs);
    const struct index_version *old = volume->index_version;
    if (present && old && old->identity == identity && (old->info || old->failure.code == EBADMSG)) {
        return 0;
    }
    struct index_version *fresh = present ? index_version_read(volume->fs, volume->path, identity) : NULL;
    if (present && !fresh) {
        return ENOMEM;
    }
    if (fresh && is_same(volume->index_version, fresh)) {
        index_version_unref(fresh);
        return 0;
    }
    index_version_unref(volume->index_version);
    volume->index_version = fresh;
    return fresh ? 0 : ENOENT;
}

static int visit_file(const char *file_name, int (*visit)(void *context, const char *name), void *context) {
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%.*s", (int)volume_name_length(file_name), file_name);
    return visit(context, name);
}

int volume_scan(const struct fs *fs, int (*visit)(void *context, const char *name), void *context) {
    const char *source = fs->settings.source;
    if (fs->single) {
        return exists(AT_FDCWD, source) ? visit_file(strrchr(source, '/') + 1, visit, context) : 0;
    }
    DIR *directory = opendir(source);
    if (!directory) {
        return errno == ENOENT ? 0 : errno;
    }
    int code = 0;
    for (const struct dirent *entry; code == 0 && (entry = readdir(directory));) {
        if (index_name_matches(entry->d_name) && exists(dirfd(directory), entry->d_name)) {
            code = visit_file(entry->d_name, visit, context);
        }
    }
    closedir(directory);
    return code;
}
