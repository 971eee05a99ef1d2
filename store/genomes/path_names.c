#include "store/genomes/path_names.h"

#include "core/base/minmax.h"
#include "store/input/files.h"

#include <stdlib.h>
#include <string.h>

struct named_path {
    /* Its parts, each after a slash. */
    char *parts;
    size_t size;
    size_t number;
    /* The end of `parts` that is its name, and from 2 on, a number to follow that. */
    const char *name;
    size_t suffix;
};

static bool append_part(struct buffer *parts, const char *part, size_t size, struct error *error) {
    char *name = path_as_name(part, size, error);
    bool done = name && buffer_printf(parts, error, "/%s", name);
    free(name);
    return done;
}

static bool split(const char *path, bool directory, struct named_path *named, struct error *error) {
    struct buffer parts = {0};
    bool done = true;
    for (const char *at = path, *slash; done && (slash = strchr(at, '/')); at = slash + 1) {
        bool idle = slash == at || (slash == at + 1 && *at == '.');
        done = idle || append_part(&parts, at, slash - at, error);
    }
    size_t size;
    const char *stem = path_stem(path, &size);
    if (done && !directory) {
        done = append_part(&parts, size ? stem : "_", max_u64(size, 1), error);
    } else if (done && parts.size == 0) {
        done = append_part(&parts, ".", 1, error);
    }
    named->parts = (char *)parts.data;
    named->size = parts.size;
    return done;
}

static size_t common_end(const struct named_path *a, const struct named_path *b) {
    size_t size = 0;
    while (size < a->size && size < b->size && a->parts[a->size - 1 - size] == b->parts[b->size - 1 - size]) {
        size++;
    }
    return size;
}

/* By the parts read backwards, and then in the given order. */
static int compare_ends(const void *left, const void *right) {
    const struct named_path *a = left;
    const struct named_path *b = right;
    size_t common = common_end(a, b);
    int x = common < a->size ? (uint8_t)a->parts[a->size - 1 - common] : -1;
    int y = common < b->size ? (uint8_t)b->parts[b->size - 1 - common] : -1;
    return x != y ? x - y : (a->number > b->number) - (a->number < b->number);
}

static int compare_names(const void *left, const void *right) {
    const struct named_path *a = left;
    const struct named_path *b = right;
    int order = strcmp(a->name, b->name);
    return order ? order : (a->number > b->number) - (a->number < b->number);
}

static int compare_with_name(const void *name, const void *path) {
    return strcmp(name, ((const struct named_path *)path)->name);
}

static int compare_numbers(const void *left, const void *right) {
    const struct named_path *a = left;
    const struct named_path *b = right;
    return (a->number > b->number) - (a->number < b->number);
}

/* A name reaches back to the first slash beyond the end that the path shares with any other. */
static void shorten(struct named_path *paths, size_t count) {
    qsort(paths, count, sizeof *paths, compare_ends);
    for (size_t from = 0, to = 0; from < count; from = to) {
        while (to < count && strcmp(paths[to].parts, paths[from].parts) == 0) {
            to++;
        }
        size_t shared = max_u64(from > 0 ? common_end(&paths[from - 1], &paths[from]) : 0,
                                to < count ? common_end(&paths[from], &paths[to]) : 0);
        for (struct named_path *path = paths + from; path < paths + to; path++) {
            path->name = (char *)memrchr(path->parts, '/', max_u64(path->size - shared, 1)) + 1;
        }
    }
}

/* Number the files that no directory tells apart, such as a.fa and a.fq, as repeated names of records are. */
static bool number_repeats(struct named_path *paths, size_t count, struct error *error) {
    qsort(paths, count, sizeof *paths, compare_names);
    struct buffer name = {0};
    bool done = true;
    for (size_t i = 1; done && i < count; i++) {
        bool taken = strcmp(paths[i].name, paths[i - 1].name) == 0;
        for (size_t suffix = max_u64(paths[i - 1].suffix + 1, 2); done && taken; suffix++) {
            paths[i].suffix = suffix;
            name.size = 0;
            done = buffer_printf(&name, error, "%s.%zu", paths[i].name, suffix);
            taken = done && bsearch(name.data, paths, count, sizeof *paths, compare_with_name);
        }
    }
    buffer_free(&name);
    return done;
}

static bool write_names(struct named_path *paths, size_t count, struct buffer *out, struct error *error) {
    qsort(paths, count, sizeof *paths, compare_numbers);
    bool done = true;
    for (const struct named_path *path = paths; done && path < paths + count; path++) {
        done = buffer_printf(out, error, "%s", path->name) &&
               (!path->suffix || buffer_printf(out, error, ".%zu", path->suffix)) && buffer_append(out, "", 1, error);
    }
    return done;
}

bool path_names(char *const *paths, size_t count, bool directories, struct buffer *out, struct error *error) {
    struct named_path *named = calloc(count + 1, sizeof *named);
    if (!named) {
        return error_memory(error);
    }
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        named[i].number = i;
        done = split(paths[i], directories, &named[i], error);
    }
    if (done) {
        shorten(named, count);
        done = (directories || number_repeats(named, count, error)) && write_names(named, count, out, error);
    }
    for (size_t i = 0; i < count; i++) {
        free(named[i].parts);
    }
    free(named);
    return done;
}
