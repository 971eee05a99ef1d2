#include "store/index/shards.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

enum {
    /* A shard that outgrew its memory is itself a directory. The limit ends a loop of symbolic links. */
    MAX_DEPTH = 4,
    READ_ATTEMPTS = 8,
};

bool index_name_matches(const char *name) {
    const char *suffix = strrchr(name, '.');
    return name[0] != '.' && suffix && strcmp(suffix, INDEX_SUFFIX) == 0;
}

static uint64_t stamp(const struct stat *status, uint64_t seed) {
    uint64_t fields[] = {status->st_dev,         status->st_ino,          status->st_size,
                         status->st_mtim.tv_sec, status->st_mtim.tv_nsec, status->st_ctim.tv_sec,
                         status->st_ctim.tv_nsec};
    return XXH3_64bits_withSeed(fields, sizeof fields, seed);
}

static bool add_file(struct shard_files *files, const char *path, const struct stat *status, struct error *error) {
    if (!array_reserve(files->items, files->capacity, files->count + 1, error)) {
        return false;
    }
    files->items[files->count] = (struct shard_file){.path = strdup(path), .status = *status};
    files->identity = stamp(status, files->identity);
    return files->items[files->count++].path || error_memory(error);
}

static int entry_is_shard(const struct dirent *entry) {
    return index_name_matches(entry->d_name);
}

static int compare_entries(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

static bool list_at(struct shard_files *files, int parent, const char *name, const char *path, unsigned depth,
                    struct error *error);

/* Through a descriptor, so that all entries are of one directory even if another takes its name meanwhile. */
static bool list_directory(struct shard_files *files, int directory, const char *path, unsigned depth,
                           struct error *error) {
    struct dirent **entries;
    int count = scandirat(directory, ".", &entries, entry_is_shard, compare_entries);
    if (count < 0) {
        return error_system(error, "%s", path);
    }
    const char *separator = path[strlen(path) - 1] == '/' ? "" : "/";
    struct buffer child = {0};
    bool done = true;
    for (int i = 0; i < count; i++) {
        child.size = 0;
        done = done && buffer_printf(&child, error, "%s%s%s", path, separator, entries[i]->d_name) &&
               list_at(files, directory, entries[i]->d_name, (char *)child.data, depth + 1, error);
        free(entries[i]);
    }
    free((void *)entries);
    buffer_free(&child);
    return done;
}

static bool list_at(struct shard_files *files, int parent, const char *name, const char *path, unsigned depth,
                    struct error *error) {
    struct stat status;
    if (fstatat(parent, name, &status, 0) != 0) {
        return error_system(error, "%s", path);
    }
    if (!S_ISDIR(status.st_mode)) {
        return add_file(files, path, &status, error);
    }
    if (depth == MAX_DEPTH) {
        return error_set(error, ELOOP, "%s: directories of shards nest more than %d deep", path, MAX_DEPTH);
    }
    int directory = openat(parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0) {
        return error_system(error, "%s", path);
    }
    bool done = list_directory(files, directory, path, depth, error);
    close(directory);
    return done;
}

bool shard_files_list(struct shard_files *files, const char *path, struct error *error) {
    return list_at(files, AT_FDCWD, path, path, 0, error);
}

void shard_files_free(struct shard_files *files) {
    for (size_t i = 0; i < files->count; i++) {
        free(files->items[i].path);
        free(files->items[i].table);
        manifest_free(&files->items[i].manifest);
    }
    free(files->items);
    *files = (struct shard_files){0};
}

bool index_identity(const char *path, uint64_t *identity, struct error *error) {
    struct shard_files files = {0};
    bool done = shard_files_list(&files, path, error);
    *identity = files.identity;
    shard_files_free(&files);
    return done;
}

bool shard_file_open(const struct shard_file *file, struct container *container, struct error *error) {
    if (!container_open(container, file->path, error)) {
        return false;
    }
    /* A file can be rewritten within one tick of its clock, which only its table shows. */
    if (stamp(&container->status, 0) != stamp(&file->status, 0) ||
        (file->table && file->table->header.checksum != container->table->header.checksum)) {
        container_close(container);
        return error_set(error, ESTALE, "the file keeps changing while it is being read");
    }
    return true;
}

bool shard_file_survey(struct shard_file *file, struct error *error) {
    struct container container;
    if (!shard_file_open(file, &container, error)) {
        return error_prefix(error, "%s", file->path);
    }
    bool done = manifest_read(&file->manifest, &container, error);
    file->table = container.table;
    container.table = NULL;
    container_close(&container);
    return done || error_prefix(error, "%s", file->path);
}

bool shard_file_agrees(const struct shard_file *file, const char *name, const struct text_shape *shape,
                       struct error *error) {
    const struct text_shape *other = &file->manifest.shape;
    if (shape->alphabet != other->alphabet) {
        return error_set(error, EBADMSG, "%s is %s and %s is %s; the shards of an index need the same alphabet", name,
                         alphabet_name(shape->alphabet), file->path, alphabet_name(other->alphabet));
    }
    if (shape->both_strands != other->both_strands) {
        static const char *const strands[] = {"one strand", "both strands"};
        return error_set(error, EBADMSG, "%s has %s and %s has %s; build all shards or none with --both-strands", name,
                         strands[shape->both_strands], file->path, strands[other->both_strands]);
    }
    return true;
}

bool shard_files_survey(struct shard_files *files, const char *path, struct error *error) {
    if (!shard_files_list(files, path, error)) {
        return false;
    }
    if (files->count == 0) {
        return error_set(error, EBADMSG, "%s: not an msfs index: the directory has no *" INDEX_SUFFIX " files", path);
    }
    for (size_t i = 0; i < files->count; i++) {
        struct shard_file *file = &files->items[i];
        if (!shard_file_survey(file, error) ||
            !shard_file_agrees(&files->items[0], file->path, &file->manifest.shape, error)) {
            return false;
        }
    }
    return true;
}

static bool has_changed(const char *path, uint64_t identity) {
    uint64_t now;
    struct error ignored;
    return index_identity(path, &now, &ignored) && now != identity;
}

void *shard_files_read(const char *path, shard_files_reader *read, const void *context, struct error *error) {
    for (int attempt = 1;; attempt++) {
        struct shard_files files = {0};
        void *result = shard_files_survey(&files, path, error) ? read(path, &files, context, error) : NULL;
        uint64_t identity = files.identity;
        shard_files_free(&files);
        if (result || attempt == READ_ATTEMPTS || (error->code != ESTALE && !has_changed(path, identity))) {
            return result;
        }
    }
}
