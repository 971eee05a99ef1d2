#include "fs/results/index_version.h"

#include <errno.h>
#include <stdlib.h>

static struct index *open_index(const struct index_version *index_version, const struct index_open_options *options,
                                struct error *error) {
    const char *path = index_version->info->path;
    struct index *index = index_open(path, options, error);
    uint64_t identity = index ? index_get_info(index)->identity : 0;
    struct error ignored;
    if ((index || index_identity(path, &identity, &ignored)) && identity == index_version->identity) {
        return index;
    }
    if (index) {
        index_close(index);
    }
    error_format(error, ESTALE, "%s: the index changed while it was being loaded", path);
    return NULL;
}

static void part_unload(struct part *part) {
    query_pool_free(part->pool);
    record_paths_free(part->paths);
    if (part->layout) {
        fasta_layout_free(part->layout);
    }
    if (part->index) {
        index_close(part->index);
    }
    part->pool = NULL;
    part->paths = NULL;
    part->layout = NULL;
    part->index = NULL;
}

static bool fill_part(struct index_version *index_version, int id, unsigned threads, struct error *error) {
    struct part *part = &index_version->parts[id];
    bool bytes = index_version->info->alphabet == ALPHABET_BYTES;
    if (id == PART_TEXT) {
        return bytes || (part->layout = fasta_layout_new(index_version->parts[index_version->engine].index, error));
    }
    struct index_open_options options = {.parts = INDEX_ALL, .engine = (enum engine_id)id, .threads = threads};
    if (id == PART_CATALOG) {
        options.parts = INDEX_CATALOG;
        options.engine = ENGINE_FASTEST;
    }
    part->index = open_index(index_version, &options, error);
    if (!part->index) {
        return false;
    }
    if (id != PART_CATALOG) {
        part->pool = query_pool_new(part->index, threads, error);
    } else if (bytes) {
        part->paths = record_paths_new(index_get_catalog(part->index), error);
    } else {
        part->layout = fasta_layout_new(part->index, error);
    }
    return part->pool || part->paths || part->layout;
}

static bool load_part(struct task *task, struct error *error) {
    struct index_version *index_version = task->owner;
    struct part *part = (struct part *)task;
    fs_unlock(task->fs);
    bool loaded = fill_part(index_version, (int)(part - index_version->parts), task->fs->settings.threads, error);
    if (!loaded) {
        part_unload(part);
    }
    fs_lock(task->fs);
    return loaded;
}

static void release_index_version(struct task *task) {
    index_version_unref(task->owner);
}

static const struct task_type loading = {.work = load_part, .release = release_index_version};

struct index_version *index_version_read(struct fs *fs, const char *path, uint64_t identity) {
    struct index_version *index_version = malloc(sizeof *index_version);
    if (!index_version) {
        return NULL;
    }
    *index_version =
        (struct index_version){.references = 1, .serial = ++fs->serial, .identity = identity, .modified = fs_now()};
    for (int id = 0; id < PART_COUNT; id++) {
        task_init(&index_version->parts[id].task, fs, &loading, index_version);
    }
    struct error error;
    fs_unlock(fs);
    struct index_info *info = index_info_read(path, &error);
    fs_lock(fs);
    if (info && index_info_choose_engine(info, ENGINE_FASTEST, &index_version->engine, &error)) {
        index_version->info = info;
        index_version->identity = info->identity;
        index_version->modified = info->modified;
        return index_version;
    }
    failure_set(&index_version->failure, &error);
    if (info) {
        index_info_free(info);
    }
    return index_version;
}

void index_version_unref(struct index_version *index_version) {
    if (!index_version || --index_version->references > 0) {
        return;
    }
    for (int id = PART_COUNT; id-- > 0;) {
        part_unload(&index_version->parts[id]);
        task_destroy(&index_version->parts[id].task);
    }
    if (index_version->info) {
        index_info_free(index_version->info);
    }
    failure_clear(&index_version->failure);
    free(index_version);
}

static bool await_part(struct index_version *index_version, int part, struct patience patience, struct error *error) {
    struct task *task = &index_version->parts[part].task;
    if (task->state == TASK_IDLE || task_worth_retrying(task)) {
        index_version_ref(index_version);
        task_start(task, NULL);
    }
    int code = task_wait(task, patience);
    if (task->state == TASK_RUNNING) {
        return error_set(error, EINTR, "interrupted while the index was being loaded");
    }
    /* To a reader EBADMSG means a malformed query, and ENOENT no such file. */
    bool telling = code == ESTALE || code == ENOMEM;
    return code == 0 || error_set(error, telling ? code : EIO, "%s", failure_message(&task->failure));
}

bool index_version_load(struct index_version *index_version, int part, struct patience patience, struct error *error) {
    if (!index_version->info) {
        return error_set(error, EIO, "%s", failure_message(&index_version->failure));
    }
    return (part != PART_TEXT || await_part(index_version, index_version->engine, patience, error)) &&
           await_part(index_version, part, patience, error);
}

const char *index_version_trouble(const struct index_version *index_version) {
    if (!index_version->info) {
        return failure_message(&index_version->failure);
    }
    for (int id = 0; id < PART_COUNT; id++) {
        if (index_version->parts[id].task.state == TASK_FAILED) {
            return failure_message(&index_version->parts[id].task.failure);
        }
    }
    return NULL;
}
