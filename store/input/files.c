#include "store/input/files.h"

#include "store/input/reader.h"
#include "store/input/stream/encoding.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool push(struct file_list *list, const char *path, struct error *error) {
    if (!array_reserve(list->paths, list->capacity, list->count + 1, error)) {
        return false;
    }
    char *copy = strdup(path);
    if (!copy) {
        return error_memory(error);
    }
    list->paths[list->count++] = copy;
    return true;
}

/* The directories on the way down, by which a symbolic link that leads back up is known. */
struct ancestor {
    const struct stat *status;
    const struct ancestor *parent;
};

static bool is_ancestor(const struct ancestor *ancestor, const struct stat *status) {
    for (; ancestor; ancestor = ancestor->parent) {
        if (ancestor->status->st_dev == status->st_dev && ancestor->status->st_ino == status->st_ino) {
            return true;
        }
    }
    return false;
}

static int is_wanted(const struct dirent *entry) {
    return entry->d_name[0] != '.' && !path_is_named_as_index(entry->d_name);
}

/* Not alphasort, whose order depends on the locale. */
static int compare_names(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool walk(struct file_list *list, const char *directory, const struct ancestor *self, struct error *error);

static bool visit(struct file_list *list, const char *directory, const char *name, const struct ancestor *parent,
                  struct error *error) {
    char *path;
    if (asprintf(&path, "%.*s/%s", (int)path_length_less_slashes(directory), directory, name) < 0) {
        return error_memory(error);
    }
    struct stat status;
    bool ok = stat(path, &status) == 0 || error_system(error, "%s", path);
    if (ok && S_ISREG(status.st_mode)) {
        ok = push(list, path, error);
    } else if (ok && S_ISDIR(status.st_mode) && !is_ancestor(parent, &status)) {
        ok = walk(list, path, &(struct ancestor){&status, parent}, error);
    }
    free(path);
    return ok;
}

static bool walk(struct file_list *list, const char *directory, const struct ancestor *self, struct error *error) {
    struct dirent **entries;
    int count = scandir(directory, &entries, is_wanted, compare_names);
    if (count < 0) {
        return error_system(error, "%s", directory);
    }
    bool ok = true;
    for (int i = 0; i < count; i++) {
        ok = ok && visit(list, directory, entries[i]->d_name, self, error);
        free(entries[i]);
    }
    free(entries);
    return ok;
}

/* Genomes come with checksums, annotations and other tools' indexes beside them. */
static void keep_sequence_files(struct file_list *list, size_t from) {
    bool any = false;
    for (size_t i = from; i < list->count; i++) {
        any |= path_is_named_as_sequences(list->paths[i]);
    }
    size_t kept = from;
    for (size_t i = from; i < list->count; i++) {
        if (!any || path_is_named_as_sequences(list->paths[i])) {
            list->paths[kept++] = list->paths[i];
        } else if (list->skipped++ == 0) {
            list->first_skipped = list->paths[i];
        } else {
            free(list->paths[i]);
        }
    }
    list->count = kept;
}

bool file_list_add(struct file_list *list, const char *path, struct error *error) {
    struct stat status = {0};
    if (strcmp(path, "-") != 0 && stat(path, &status) != 0) {
        return error_system(error, "%s", path);
    }
    if (!S_ISDIR(status.st_mode) || (list->stays_whole && list->stays_whole(path))) {
        return push(list, path, error);
    }
    size_t from = list->count;
    if (!walk(list, path, &(struct ancestor){&status, NULL}, error)) {
        return false;
    }
    if (!list->any_name) {
        keep_sequence_files(list, from);
    }
    return list->count > from || error_set(error, ENOENT, "%s: the directory has no files to read", path);
}

static bool exists(const char *path) {
    return access(path, F_OK) == 0;
}

/* A line that names a file as it stands is never taken for a comment or trimmed. */
static bool add_listed(struct file_list *list, char *path, struct error *error) {
    if (!exists(path)) {
        char *end = path + strlen(path);
        while (end > path && is_blank(end[-1])) {
            *--end = '\0';
        }
        for (size_t size = 1; size > 0; path += size) {
            size = utf8_blank((const uint8_t *)path, end - path);
        }
        if (*path == '\0' || *path == '#') {
            return true;
        }
    }
    return file_list_add(list, path, error);
}

/* Paths end at LF, which the reader takes, at CR, or at NUL, as from find -print0. */
static bool add_line(struct file_list *list, struct reader *reader, struct buffer *path, struct error *error) {
    for (bool more = true; more;) {
        size_t before = path->size;
        if (!reader_letters(reader, path, 1, &more, error) || !buffer_reserve(path, 1, error)) {
            return false;
        }
        if (path->size > PATH_MAX) {
            return error_set(error, ENAMETOOLONG, "too long for a path");
        }
        if (path->size == before || path->data[before] == '\r' || path->data[before] == '\0') {
            path->data[before] = '\0';
            path->size = 0;
            if (!add_listed(list, (char *)path->data, error)) {
                return false;
            }
        }
    }
    return true;
}

static bool add_lines(struct file_list *list, struct reader *reader, struct buffer *path, uint64_t *line,
                      struct error *error) {
    for (const struct record *record; reader_next(reader, &record, error);) {
        if (!record) {
            return true;
        }
        *line = record->line;
        if (!add_line(list, reader, path, error)) {
            return false;
        }
    }
    return false;
}

bool file_list_add_from(struct file_list *list, const char *from, struct error *error) {
    bool is_stdin = strcmp(from, "-") == 0;
    struct source source = source_path(from);
    struct reader *reader = reader_open_query(&source, &(struct query_format){.alphabet = ALPHABET_BYTES}, error);
    if (!reader) {
        return false;
    }
    const char *name = is_stdin ? "standard input" : from;
    struct buffer path = {0};
    size_t before = list->count;
    uint64_t line = 1;
    bool ok = add_lines(list, reader, &path, &line, error);
    if (!ok && error->code != EBADMSG) {
        error_prepend(error, "%s: line %" PRIu64, name, line);
    }
    buffer_free(&path);
    reader_close(reader);
    return ok && (list->count > before || error_set(error, EBADMSG, "%s: the list names no files", name));
}

void file_list_free(struct file_list *list) {
    for (size_t i = 0; i < list->count; i++) {
        free(list->paths[i]);
    }
    free(list->paths);
    free(list->first_skipped);
    *list = (struct file_list){0};
}
