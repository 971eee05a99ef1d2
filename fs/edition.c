#include "fs/edition.h"

#include <errno.h>
#include <stdlib.h>

static struct index *open_index(const struct edition *edition, const struct index_open_options *options,
                                struct error *error) {
    const char *path = edition->info->path;
    struct index *index = index_open(path, options, error);
    uint64_t identity = index ? index_get_info(index)->identity : 0;
    struct error ignored;
    if ((index || index_identity(path, &identity, &ignored)) && identity == edition->identity) {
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

static bool fill_part(struct edition *edition, int id, unsigned threads, struct error *error) {
    struct part *part = &edition->parts[id];
    bool bytes = edition->info->alphabet == ALPHABET_BYTES;
    if (id == PART_TEXT) {
        return bytes || (part->layout = fasta_layout_new(edition->parts[edition->engine].index, error));
    }
    struct index_open_options options = {.parts = INDEX_ALL, .engine = (enum engine_id)id, .threads = threads};
    if (id == PART_CATALOG) {
        options.parts = INDEX_CATALOG;
        options.engine = ENGINE_FASTEST;
    }
    part->index = open_index(edition, &options, error);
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
    struct edition *edition = task->owner;
    struct part *part = (struct part *)task;
    fs_unlock(task->fs);
    bool loaded = fill_part(edition, (int)(part - edition->parts), task->fs->settings.threads, error);
    if (!loaded) {
        part_unload(part);
    }
    fs_lock(task->fs);
    return loaded;
}

static void release_edition(struct task *task) {
    edition_unref(task->owner);
}

static const struct task_type loading = {.work = load_part, .release = release_edition};

struct edition *edition_read(struct fs *fs, const char *path, uint64_t identity) {
    struct edition *edition = malloc(sizeof *edition);
    if (!edition) {
        return NULL;
    }
    *edition = (struct edition){.references = 1, .serial = ++fs->serial, .identity = identity, .modified = fs_now()};
    for (int id = 0; id < PART_COUNT; id++) {
        task_init(&edition->parts[id].task, fs, &loading, edition);
    }
    struct error error;
    fs_unlock(fs);
    struct index_info *info = index_info_read(path, &error);
    fs_lock(fs);
    if (info && index_info_choose_engine(info, ENGINE_FASTEST, &edition->engine, &error)) {
        edition->info = info;
        edition->identity = info->identity;
        edition->modified = info->modified;
        return edition;
    }
    failure_set(&edition->failure, &error);
    if (info) {
        index_info_free(info);
    }
    return edition;
}

void edition_unref(struct edition *edition) {
    if (!edition || --edition->references > 0) {
        return;
    }
    for (int id = PART_COUNT; id-- > 0;) {
        part_unload(&edition->parts[id]);
        task_destroy(&edition->parts[id].task);
    }
    if (edition->info) {
        index_info_free(edition->info);
    }
    failure_clear(&edition->failure);
    free(edition);
}

static bool await_part(struct edition *edition, int part, struct patience patience, struct error *error) {
    struct task *task = &edition->parts[part].task;
    if (task->state == TASK_IDLE || task_worth_retrying(task)) {
        edition_ref(edition);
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

bool edition_load(struct edition *edition, int part, struct patience patience, struct error *error) {
    if (!edition->info) {
        return error_set(error, EIO, "%s", failure_message(&edition->failure));
    }
    return (part != PART_TEXT || await_part(edition, edition->engine, patience, error)) &&
           await_part(edition, part, patience, error);
}

const char *edition_trouble(const struct edition *edition) {
    if (!edition->info) {
        return failure_message(&edition->failure);
    }
    for (int id = 0; id < PART_COUNT; id++) {
        if (edition->parts[id].task.state == TASK_FAILED) {
            return failure_message(&edition->parts[id].task.failure);
        }
    }
    return NULL;
}
