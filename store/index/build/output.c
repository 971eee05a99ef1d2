#include "store/index/build/output.h"

#include "store/index/shards.h"
#include "store/system/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Digits sort first, so the records of a file that is added later keep out of the way of these records' names. */
#define SHARD_NAME "%06zu" INDEX_SUFFIX

enum {
    SHARD_DIGITS = 6,
    MAKE_ATTEMPTS = 8,
};

static bool is_dots(const char *name) {
    return strcmp(name, ".") == 0 || strcmp(name, "..") == 0;
}

static const char *last_component(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool output_init(struct output *output, const char *given, struct error *error) {
    *output = (struct output){.given = given};
    if (!path_format(output->path, error, "%s", given)) {
        return error_prefix(error, "%s", given);
    }
    /* As with cp, this may well mean "into", and the index would take the place of all that is there. */
    if (given[0] && !last_component(given)[0]) {
        return error_set(error, EISDIR,
                         "%s names a directory; name a file in it, such as %sNAME" INDEX_SUFFIX
                         ", or drop the '/' to write the index in its place",
                         given, given);
    }
    struct stat status;
    char target[PATH_MAX];
    if (lstat(output->path, &status) == 0 && S_ISLNK(status.st_mode) && realpath(output->path, target)) {
        memcpy(output->path, target, strlen(target) + 1);
    }
    output->name = last_component(output->path);
    if (!output->name[0] || is_dots(output->name) || strcmp(given, "-") == 0) {
        return error_set(error, EINVAL, "cannot write an index to '%s'; name a file, such as NAME" INDEX_SUFFIX, given);
    }
    int size = (int)(output->name - output->path);
    return size == 0 ? path_format(output->directory, error, ".")
                     : path_format(output->directory, error, "%.*s", size > 1 ? size - 1 : 1, output->path);
}

bool output_lies_among_shards(const struct output *output) {
    char real[PATH_MAX];
    return index_name_matches(last_component(output->directory)) ||
           (realpath(output->directory, real) && index_name_matches(last_component(real)));
}

bool output_joins_shards(const struct output *output) {
    return index_name_matches(output->name) && output_lies_among_shards(output);
}

static bool is_numbered_shard(const char *name) {
    return strspn(name, "0123456789") == SHARD_DIGITS && strcmp(name + SHARD_DIGITS, INDEX_SUFFIX) == 0;
}

bool output_shards_are_consecutive(const char *path, const char *next) {
    const char *name = last_component(path);
    size_t directory = name - path;
    return is_numbered_shard(name) && strncmp(path, next, directory) == 0 && is_numbered_shard(next + directory) &&
           strtoul(next + directory, NULL, 10) == strtoul(name, NULL, 10) + 1;
}

bool output_drops_added_shards(const struct output *output) {
    DIR *entries = opendir(output->path);
    if (!entries) {
        return false;
    }
    bool found = false;
    for (const struct dirent *entry; !found && (entry = readdir(entries));) {
        found = index_name_matches(entry->d_name) && !is_numbered_shard(entry->d_name);
    }
    closedir(entries);
    return found;
}

/* A directory is replaced only if it is one index and nothing else: one of several indexes, say, is not. */
static bool check_directory(const struct output *output, const char *path, struct error *error) {
    DIR *entries = opendir(path);
    if (!entries) {
        return error_system(error, "%s", path);
    }
    bool named_as_index = index_name_matches(last_component(path));
    bool done = true;
    bool empty = true;
    for (const struct dirent *entry; done && (entry = readdir(entries));) {
        const char *name = entry->d_name;
        if (is_dots(name) || workspace_name_matches(name)) {
            continue;
        }
        char child[PATH_MAX];
        struct stat status;
        empty = false;
        done = path_format(child, error, "%s/%s", path, name) &&
               (named_as_index ? index_name_matches(name) ||
                                     error_set(error, EEXIST,
                                               "%s holds %s, which is no shard and would be lost; move it away first",
                                               output->given, child)
                               : is_numbered_shard(name)) &&
               (lstat(child, &status) != 0 || !S_ISDIR(status.st_mode) || check_directory(output, child, error));
    }
    closedir(entries);
    if (!named_as_index && (empty || !done)) {
        return error_set(error, EISDIR, "%s is a directory; name a file in it, such as %s/NAME" INDEX_SUFFIX,
                         output->given, path);
    }
    return done;
}

static bool check_replaceable(const struct output *output, struct error *error) {
    struct stat status;
    if (stat(output->directory, &status) == 0 && S_ISREG(status.st_mode) && container_has_magic(output->directory)) {
        return error_set(error, ENOTDIR,
                         "%s is one file; to add shards to it, make a directory of that name and move the file into it",
                         output->directory);
    }
    if (stat(output->path, &status) != 0) {
        return errno == ENOENT || error_system(error, "%s", output->given);
    }
    if (S_ISDIR(status.st_mode)) {
        return check_directory(output, output->path, error);
    }
    if (!S_ISREG(status.st_mode)) {
        return error_set(error, EEXIST, "%s is not a regular file, so an index cannot be written to it", output->given);
    }
    /* As in `msfs build -o *.fa`. */
    return status.st_size == 0 || index_name_matches(output->name) || container_has_magic(output->path) ||
           error_set(error, EEXIST, "%s exists and is not an index; remove it, or name another output", output->given);
}

/* The length of the start of the path that names its first missing directory, or 0. */
static size_t first_missing(const char *directory) {
    char path[PATH_MAX];
    for (size_t end = 1; directory[end - 1]; end++) {
        if (directory[end] == '/' || directory[end] == '\0') {
            snprintf(path, sizeof path, "%.*s", (int)end, directory);
            if (access(path, F_OK) != 0) {
                return end;
            }
        }
    }
    return 0;
}

/* Another build may remove a directory that it made, just as this one has found it there. */
static bool open_workspace(struct output *output, struct error *error) {
    for (int attempt = 1;; attempt++) {
        output->made = output->made ? output->made : first_missing(output->directory);
        if ((make_directories(output->directory, 0777) ||
             error_system(error, "cannot make the directory %s", output->directory)) &&
            workspace_open(&output->workspace, output->directory, output->name, error)) {
            return true;
        }
        if (error->code != ENOENT || attempt == MAKE_ATTEMPTS) {
            return error_prefix(error, "%s", output->given);
        }
    }
}

void output_close(struct output *output) {
    workspace_close(&output->workspace);
    char path[PATH_MAX];
    for (size_t end = strlen(output->directory); output->made && end >= output->made; end--) {
        if (output->directory[end] == '/' || output->directory[end] == '\0') {
            snprintf(path, sizeof path, "%.*s", (int)end, output->directory);
            rmdir(path);
        }
    }
    output->made = 0;
}

bool output_prepare(struct output *output, struct error *error) {
    workspaces_sweep(output->directory, output->name);
    /* Only a trial: until there is a shard to write, a kill leaves nothing behind. */
    bool done = check_replaceable(output, error) && open_workspace(output, error);
    output_close(output);
    return done;
}

bool output_next_shard(struct output *output, char path[PATH_MAX], struct error *error) {
    return (output->shards > 0 || open_workspace(output, error)) &&
           path_format(path, error, "%s/new/" SHARD_NAME, output->workspace.path, ++output->shards);
}

/* Some filesystems cannot sync a directory, and the index is whole either way. */
static void sync_directory(const char *path) {
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor >= 0) {
        fsync(descriptor);
        close(descriptor);
    }
}

static bool put_in_place(const struct output *output, const char *fresh, struct error *error) {
    if (rename(fresh, output->path) == 0) {
        return true;
    }
    if (errno != EISDIR && errno != ENOTDIR && errno != ENOTEMPTY && errno != EEXIST) {
        return error_system(error, "cannot put the index in place");
    }
    if (renameat2(AT_FDCWD, fresh, AT_FDCWD, output->path, RENAME_EXCHANGE) == 0) {
        return true;
    }
    char old[PATH_MAX];
    char aside[PATH_MAX];
    return path_format(old, error, "%s/old", output->workspace.path) &&
           path_format(aside, error, "%s/%s", old, output->name) &&
           ((mkdir(old, 0700) == 0 && rename(output->path, aside) == 0 && rename(fresh, output->path) == 0) ||
            error_system(error, "cannot put the index in place"));
}

bool output_commit(struct output *output, struct error *error) {
    char fresh[PATH_MAX];
    const char *workspace = output->workspace.path;
    /* The first check may be hours old. */
    if (!check_replaceable(output, error) ||
        !(output->shards == 1 ? path_format(fresh, error, "%s/new/" SHARD_NAME, workspace, output->shards)
                              : path_format(fresh, error, "%s/new", workspace))) {
        return false;
    }
    sync_directory(fresh);
    if (!put_in_place(output, fresh, error)) {
        return error_prefix(error, "%s", output->given);
    }
    sync_directory(output->directory);
    output->made = 0;
    return true;
}
