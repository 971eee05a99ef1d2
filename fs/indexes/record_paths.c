#include "fs/indexes/record_paths.h"

#include "core/base/buffer.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

/** A path's end, then its slash, then all other bytes: so a file "a" would come just before all of "a/". */
static int rank(char byte) {
    return byte == '\0' ? 0 : byte == '/' ? 1 : (unsigned char)byte + 1;
}

static int compare_paths(const char *a, const char *b) {
    while (*a && *a == *b) {
        a++;
        b++;
    }
    return rank(*a) - rank(*b);
}

static int compare_items(const void *a, const void *b) {
    const struct record_path *first = a;
    const struct record_path *second = b;
    int order = compare_paths(first->path, second->path);
    return order ? order : (first->record > second->record) - (first->record < second->record);
}

/** Whether `path` is `prefix`, or lies under it. */
static bool is_within(const char *path, const char *prefix, size_t length) {
    return strncmp(path, prefix, length) == 0 && rank(path[length]) <= 1;
}

/** The path is empty if the name cannot be one. */
static char *tidy(const char *name) {
    char *path = malloc(strlen(name) + 1);
    size_t size = 0;
    for (size_t length; path && *name; name += length + (name[length] == '/')) {
        length = strcspn(name, "/");
        if (length > NAME_MAX || (size == 0 && *name == '#' && strspn(name + 1, "0123456789") == length - 1)) {
            size = 0;
            break;
        }
        if (length > 0 && !is_within(name, ".", 1)) {
            memcpy(path + size, is_within(name, "..", 2) ? "__" : name, length);
            size += length;
            path[size++] = '/';
        }
    }
    if (path) {
        path[size ? size - 1 : 0] = '\0';
    }
    return path;
}

/** Of records with one path the first keeps it, unless it is also a directory. */
static bool number_clashes(struct record_paths *paths, struct error *error) {
    for (size_t first = 0, end; first < paths->count; first = end) {
        const char *path = paths->items[first].path;
        for (end = first + 1; end < paths->count && strcmp(paths->items[end].path, path) == 0;) {
            end++;
        }
        bool usable = *path && !(end < paths->count && is_within(paths->items[end].path, path, strlen(path)));
        for (size_t i = first + usable; i < end; i++) {
            struct buffer number = {0};
            if (!buffer_printf(&number, error, "#%" PRIu64, paths->items[i].record + 1)) {
                return false;
            }
            free(paths->items[i].path);
            paths->items[i].path = (char *)number.data;
        }
    }
    return true;
}

static bool fill(struct record_paths *paths, const struct catalog *catalog, struct error *error) {
    paths->items = calloc(catalog->records + 1, sizeof *paths->items);
    if (!paths->items) {
        return error_memory(error);
    }
    for (; paths->count < catalog->records; paths->count++) {
        char *path = tidy(catalog_name(catalog, paths->count));
        if (!path) {
            return error_memory(error);
        }
        paths->items[paths->count] = (struct record_path){.path = path, .record = paths->count};
    }
    qsort(paths->items, paths->count, sizeof *paths->items, compare_items);
    if (!number_clashes(paths, error)) {
        return false;
    }
    qsort(paths->items, paths->count, sizeof *paths->items, compare_items);
    return true;
}

struct record_paths *record_paths_new(const struct catalog *catalog, struct error *error) {
    struct record_paths *paths = calloc(1, sizeof *paths);
    if (!paths) {
        error_out_of_memory(error);
    } else if (!fill(paths, catalog, error)) {
        record_paths_free(paths);
        return NULL;
    }
    return paths;
}

void record_paths_free(struct record_paths *paths) {
    if (paths) {
        for (size_t i = 0; i < paths->count; i++) {
            free(paths->items[i].path);
        }
        free(paths->items);
        free(paths);
    }
}

struct path_range record_paths_root(const struct record_paths *paths) {
    return (struct path_range){.to = paths->count, .directory = true};
}

/** The first of a directory's items that does not come before the child of this name, or with `past`, lie within it. */
static size_t bound(const struct record_paths *paths, struct path_range directory, const char *name, bool past) {
    size_t length = strcspn(name, "/");
    while (directory.from < directory.to) {
        size_t middle = directory.from + (directory.to - directory.from) / 2;
        const char *rest = paths->items[middle].path + directory.depth;
        if (is_within(rest, name, length) ? past : compare_paths(rest, name) < 0) {
            directory.from = middle + 1;
        } else {
            directory.to = middle;
        }
    }
    return directory.from;
}

static struct path_range child_named(const struct record_paths *paths, struct path_range directory, const char *name) {
    struct path_range child = {
        .from = bound(paths, directory, name, false),
        .to = bound(paths, directory, name, true),
        .depth = directory.depth + strcspn(name, "/"),
    };
    child.directory = child.from < child.to && paths->items[child.from].path[child.depth] == '/';
    child.depth += child.directory;
    return child;
}

struct path_range record_paths_child(const struct record_paths *paths, struct path_range directory, size_t item) {
    return child_named(paths, directory, paths->items[item].path + directory.depth);
}

bool record_paths_find(const struct record_paths *paths, struct path_range directory, const char *name,
                       struct path_range *child) {
    *child = child_named(paths, directory, name);
    return child->from < child->to;
}
