#include "fs/indexes/self_links.h"

#include "store/index/info.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    /** Linux follows no more in one path. */
    MOST_LINKS = 40,
    /** Deeper than store/index looks for shards. */
    MOST_DEPTH = 5,
};

enum walk_end {
    /** Whoever opens the path will meet the error too, before they reach the mount. */
    WALK_FAILED,
    WALK_OUTSIDE,
    WALK_IN_MOUNT,
};

/** A path that is followed one name at a time, so as to stop at the mount's root. */
struct path_walk {
    const struct fs *fs;
    /** Absolute, with no link in it, and empty for the root. */
    char path[PATH_MAX];
    struct stat status;
    int links;
};

static enum walk_end follow(struct path_walk *walk, const char *path);

static enum walk_end step(struct path_walk *walk, const char *name, size_t size) {
    size_t length = strlen(walk->path);
    if (length + 1 + size >= PATH_MAX) {
        return WALK_FAILED;
    }
    snprintf(walk->path + length, PATH_MAX - length, "/%.*s", (int)size, name);
    if (strcmp(walk->path, walk->fs->settings.mountpoint) == 0) {
        return WALK_IN_MOUNT;
    }
    if (lstat(walk->path, &walk->status) != 0) {
        return WALK_FAILED;
    }
    /* A bind mount shows the mount under other paths too. */
    if (walk->fs->device && walk->status.st_dev == walk->fs->device) {
        return WALK_IN_MOUNT;
    }
    if (!S_ISLNK(walk->status.st_mode)) {
        return WALK_OUTSIDE;
    }
    char target[PATH_MAX];
    ssize_t got = ++walk->links <= MOST_LINKS ? readlink(walk->path, target, sizeof target - 1) : -1;
    if (got <= 0) {
        return WALK_FAILED;
    }
    target[got] = '\0';
    walk->path[target[0] == '/' ? 0 : length] = '\0';
    return follow(walk, target);
}

static enum walk_end follow(struct path_walk *walk, const char *path) {
    enum walk_end end = WALK_OUTSIDE;
    for (path += strspn(path, "/"); *path && end == WALK_OUTSIDE; path += strspn(path, "/")) {
        size_t size = strcspn(path, "/");
        bool dots = size <= 2 && strspn(path, ".") == size;
        char *last = strrchr(walk->path, '/');
        if (!dots) {
            end = step(walk, path, size);
        } else if (size == 2 && last) {
            *last = '\0';
        }
        path += size;
    }
    return end;
}

/** The parent is a path with no link in it. */
static bool leads_in(const struct fs *fs, const char *parent, size_t parent_size, const char *name, int depth) {
    struct path_walk walk;
    walk.fs = fs;
    walk.links = 0;
    snprintf(walk.path, sizeof walk.path, "%.*s", (int)parent_size, parent);
    enum walk_end end = step(&walk, name, strlen(name));
    if (end != WALK_OUTSIDE || S_ISREG(walk.status.st_mode) || depth == MOST_DEPTH) {
        return end == WALK_IN_MOUNT;
    }
    DIR *directory = opendir(*walk.path ? walk.path : "/");
    bool found = false;
    for (const struct dirent *entry; directory && !found && (entry = readdir(directory));) {
        found = entry->d_type != DT_REG && index_name_matches(entry->d_name) &&
                leads_in(fs, walk.path, strlen(walk.path), entry->d_name, depth + 1);
    }
    if (directory) {
        closedir(directory);
    }
    return found;
}

bool index_leads_into_mount(const struct fs *fs, const char *path) {
    /* The source's directory was resolved, and found to be outside, before mounting. */
    const char *slash = strrchr(path, '/');
    return leads_in(fs, path, slash - path, slash + 1, 0);
}
