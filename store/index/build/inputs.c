#include "store/index/build/inputs.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

/* A directory of genomes may well hold their index too, and still stands for the genomes. */
static bool is_index_directory(const char *path) {
    DIR *entries = opendir(path);
    if (!entries) {
        return false;
    }
    bool shards = false;
    bool others = false;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        shards |= index_name_matches(entry->d_name);
        others |= !index_name_matches(entry->d_name) && entry->d_name[0] != '.';
    }
    closedir(entries);
    char real[PATH_MAX];
    return shards && (!others || (realpath(path, real) && index_name_matches(strrchr(real, '/') + 1)));
}

/* A pipe is never opened here, since that would take bytes from it. */
static bool is_index(const char *path) {
    struct stat status;
    return strcmp(path, "-") != 0 && stat(path, &status) == 0 &&
           (S_ISDIR(status.st_mode) ? is_index_directory(path) : S_ISREG(status.st_mode) && container_has_magic(path));
}

bool build_inputs_list(struct build_inputs *inputs, const char *const *paths, size_t count, const char *list,
                       bool as_bytes, struct error *error) {
    struct file_list *files = &inputs->files;
    files->any_name = as_bytes;
    files->stays_whole = as_bytes ? NULL : is_index_directory;
    for (size_t i = 0; i < count; i++) {
        if (!file_list_add(files, paths[i], error)) {
            return false;
        }
    }
    if (list && !file_list_add_from(files, list, error)) {
        return false;
    }
    if (files->count == 0) {
        return error_set(error, EINVAL, "there are no input files");
    }
    inputs->indexes = calloc(files->count, sizeof *inputs->indexes);
    bool done = inputs->indexes || error_memory(error);
    for (size_t i = 0; done && !as_bytes && i < files->count; i++) {
        done = !is_index(files->paths[i]) || shard_files_survey(&inputs->indexes[i], files->paths[i], error);
    }
    return done;
}

static bool has_file(const struct shard_files *files, const struct stat *status) {
    for (size_t i = 0; i < files->count; i++) {
        if (status->st_dev == files->items[i].status.st_dev && status->st_ino == files->items[i].status.st_ino) {
            return true;
        }
    }
    return false;
}

static bool check_file(const char *path, const struct shard_files *replaced, const struct output *output,
                       uint64_t *bytes, struct error *error) {
    struct stat status;
    if ((strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0 ||
        !S_ISREG(status.st_mode)) {
        return true;
    }
    *bytes += status.st_size;
    return !has_file(replaced, &status) ||
           error_set(error, EEXIST, "the output %s would replace the input %s; name another with -o", output->given,
                     input_label(path));
}

/* Whether the output would be a shard of the directory at `path`. Its own directory need not exist yet. */
static bool becomes_part_of(const struct output *output, const char *path) {
    struct stat whole;
    char inner[PATH_MAX];
    if (stat(path, &whole) != 0 || !S_ISDIR(whole.st_mode) || !index_name_matches(output->name)) {
        return false;
    }
    memcpy(inner, output->directory, sizeof inner);
    for (;;) {
        struct stat status;
        if (stat(inner, &status) == 0 && status.st_dev == whole.st_dev && status.st_ino == whole.st_ino) {
            return true;
        }
        char *slash = strrchr(inner, '/');
        if (!slash || !index_name_matches(slash + 1)) {
            return false;
        }
        *slash = '\0';
    }
}

static bool check_index(struct build_inputs *inputs, size_t input, const struct shard_files *replaced,
                        const struct output *output, struct error *error) {
    const struct shard_files *index = &inputs->indexes[input];
    for (size_t i = 0; i < index->count; i++) {
        inputs->bytes += index->items[i].status.st_size;
        inputs->replaced |= has_file(replaced, &index->items[i].status);
    }
    const char *path = inputs->files.paths[input];
    return !becomes_part_of(output, path) ||
           error_set(error, EEXIST,
                     "the output %s would be a shard of the input %s, which would then hold its text twice; leave "
                     "that input out, or write the output in its place",
                     output->given, path);
}

static bool check_nothing_is_lost(const struct build_inputs *inputs, const struct shard_files *replaced,
                                  const struct output *output, struct error *error) {
    for (size_t i = 0; i < replaced->count; i++) {
        bool kept = false;
        for (size_t input = 0; !kept && input < inputs->files.count; input++) {
            kept = has_file(&inputs->indexes[input], &replaced->items[i].status);
        }
        if (!kept) {
            return error_set(error, EEXIST,
                             "the output %s would replace its shard %s, which is not among the inputs; give it too, "
                             "or name another output with -o",
                             output->given, replaced->items[i].path);
        }
    }
    return true;
}

bool build_inputs_check_output(struct build_inputs *inputs, const char *list, const struct output *output,
                               struct error *error) {
    struct shard_files replaced = {0};
    struct error absent;
    shard_files_list(&replaced, output->path, &absent);
    inputs->replaced_identity = replaced.identity;
    uint64_t list_bytes = 0;
    bool done = !list || check_file(list, &replaced, output, &list_bytes, error);
    for (size_t i = 0; done && i < inputs->files.count; i++) {
        done = inputs->indexes[i].count > 0
                   ? check_index(inputs, i, &replaced, output, error)
                   : check_file(inputs->files.paths[i], &replaced, output, &inputs->bytes, error);
    }
    done = done && (!inputs->replaced || check_nothing_is_lost(inputs, &replaced, output, error));
    shard_files_free(&replaced);
    return done;
}

bool build_inputs_check_unchanged(const struct build_inputs *inputs, const struct output *output, struct error *error) {
    uint64_t identity;
    struct error gone;
    return !inputs->replaced || !index_identity(output->path, &identity, &gone) ||
           identity == inputs->replaced_identity ||
           error_set(error, ESTALE, "%s has changed since the build started, so it is left as it is; build again",
                     output->given);
}

static int compare_paths(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The first path that the index was built from and that is among these, which are sorted; or NULL. */
static const char *find_repeat(const struct shard_files *index, const char *const *paths, size_t count) {
    for (size_t shard = 0; shard < index->count; shard++) {
        const struct manifest *manifest = &index->items[shard].manifest;
        for (size_t i = 0; i < manifest->input_count; i++) {
            if (bsearch((const void *)&manifest->inputs[i].path, (const void *)paths, count, sizeof *paths,
                        compare_paths)) {
                return manifest->inputs[i].path;
            }
        }
    }
    return NULL;
}

void build_inputs_warn_of_repeats(const struct build_inputs *inputs, const struct build_messages *messages) {
    const struct file_list *files = &inputs->files;
    const char **paths = (const char **)calloc(files->count, sizeof *paths);
    if (!paths) {
        return;
    }
    size_t count = 0;
    for (size_t i = 0; i < files->count; i++) {
        if (inputs->indexes[i].count == 0 && strcmp(files->paths[i], "-") != 0) {
            paths[count++] = files->paths[i];
        }
    }
    qsort((void *)paths, count, sizeof *paths, compare_paths);
    const char *repeat = NULL;
    for (size_t i = 0; !repeat && i < files->count; i++) {
        repeat = find_repeat(&inputs->indexes[i], paths, count);
        if (repeat) {
            build_warning(messages, "%s already holds a file %s; the new index will hold both", files->paths[i],
                          repeat);
        }
    }
    free((void *)paths);
}

void build_inputs_free(struct build_inputs *inputs) {
    for (size_t i = 0; inputs->indexes && i < inputs->files.count; i++) {
        shard_files_free(&inputs->indexes[i]);
    }
    free(inputs->indexes);
    file_list_free(&inputs->files);
}
