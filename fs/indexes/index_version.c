#include "fs/indexes/index_version.h"

#include <errno.h>
#include <stdlib.h>

static struct index *open_index(const struct index_version *version, const struct index_open_options *options,
                                struct error *error) {
    const char *path = version->info->path;
    struct index *index = index_open(path, options, error);
    uint64_t identity = index ? index_get_info(index)->identity : 0;
    struct error ignored;
    if ((index || index_identity(path, &identity, &ignored)) && identity == version->identity) {
        return index;
    }
    if (index) {
        index_close(index);
    }
    error_format(error, ESTALE, "%s: the index changed while it was being loaded", path);
    return NULL;
}

static void part_unload(struct loaded_part *part) {
    query_pool_free(part->pool);
    record_paths_free(part->paths);
    if (part->layout) {
        fasta_layout_free(part->layout);
    }
    if (part->index && !part->borrowed) {
        index_close(part->index);
    }
    part->pool = NULL;
    part->paths = NULL;
    part->layout = NULL;
    part->index = NULL;
}

void index_version_drop_spare_text(struct index_version *version) {
    struct loaded_part *text = &version->parts[PART_TEXT];
    enum task_state engine = version->parts[version->engine].task.state;
    if (text->task.state == TASK_DONE && !text->borrowed && text->task.waiters == 0 && version->text_readers == 0 &&
        (engine == TASK_RUNNING || engine == TASK_DONE)) {
        part_unload(text);
        text->task.state = TASK_IDLE;
    }
}

static bool fill_part(struct index_version *version, int id, unsigned threads, struct error *error) {
    struct loaded_part *part = &version->parts[id];
    struct index_open_options options = {.parts = INDEX_ALL, .engine = (enum engine_id)id, .threads = threads};
    if (id >= ENGINE_COUNT) {
        options.parts = id == PART_TEXT ? INDEX_CATALOG | INDEX_TEXT : INDEX_CATALOG;
        options.engine = ENGINE_FASTEST;
    }
    part->index = part->borrowed ? version->parts[version->engine].index : open_index(version, &options, error);
    if (!part->index) {
        return false;
    }
    if (id < ENGINE_COUNT) {
        part->pool = query_pool_new(part->index, threads, error);
        return part->pool;
    }
    if (version->info->alphabet != ALPHABET_BYTES) {
        part->layout = fasta_layout_new(part->index, error);
        return part->layout;
    }
    return id == PART_TEXT || (part->paths = record_paths_new(index_get_catalog(part->index), error));
}

static bool load_part(struct task *task, struct error *error) {
    struct index_version *version = task->owner;
    struct loaded_part *part = (struct loaded_part *)task;
    int id = (int)(part - version->parts);
    index_version_drop_spare_text(version);
    part->borrowed = id >= ENGINE_COUNT && version->parts[version->engine].task.state == TASK_DONE;
    fs_unlock(task->fs);
    bool loaded = fill_part(version, id, task->fs->settings.threads, error);
    if (!loaded) {
        part_unload(part);
    }
    fs_lock(task->fs);
    return loaded;
}

static void end_load(struct task *task) {
    index_version_drop_spare_text(task->owner);
    index_version_unref(task->owner);
}

static const struct task_type loading = {.work = load_part, .release = end_load};

static struct index_version *new_version(struct fs *fs, uint64_t identity) {
    struct index_version *version = malloc(sizeof *version);
    if (!version) {
        return NULL;
    }
    *version =
        (struct index_version){.references = 1, .serial = ++fs->serial, .identity = identity, .modified = fs_now()};
    for (int id = 0; id < PART_COUNT; id++) {
        task_init(&version->parts[id].task, fs, &loading, version);
    }
    return version;
}

struct index_version *index_version_damaged(struct fs *fs, uint64_t identity, const struct error *error) {
    struct index_version *version = new_version(fs, identity);
    if (version) {
        failure_set(&version->failure, error);
    }
    return version;
}

struct index_version *index_version_read(struct fs *fs, const char *path, uint64_t identity) {
    struct index_version *version = new_version(fs, identity);
    if (!version) {
        return NULL;
    }
    struct error error;
    fs_unlock(fs);
    struct index_info *info = index_info_read(path, &error);
    fs_lock(fs);
    if (info && index_info_choose_engine(info, ENGINE_FASTEST, &version->engine, &error)) {
        version->info = info;
        version->identity = info->identity;
        version->modified = info->modified;
        return version;
    }
    failure_set(&version->failure, &error);
    if (info) {
        index_info_free(info);
    }
    return version;
}

void index_version_unref(struct index_version *version) {
    if (!version || --version->references > 0) {
        return;
    }
    for (int id = PART_COUNT; id-- > 0;) {
        part_unload(&version->parts[id]);
        task_destroy(&version->parts[id].task);
    }
    if (version->info) {
        index_info_free(version->info);
    }
    failure_clear(&version->failure);
    free(version);
}

static bool await_part(struct index_version *version, int part, struct wait_limit limit, struct error *error) {
    struct task *task = &version->parts[part].task;
    if (task->state == TASK_IDLE || task_worth_retrying(task)) {
        index_version_ref(version);
        task_start(task, 0, NULL);
    }
    int code = task_wait(task, limit);
    if (task->state == TASK_RUNNING) {
        return error_set(error, EINTR, "interrupted while the index was being loaded");
    }
    /* To a reader EBADMSG means a malformed query, and ENOENT no such file. */
    bool telling = code == ESTALE || code == ENOMEM;
    return code == 0 || error_set(error, telling ? code : EIO, "%s", failure_message(&task->failure));
}

bool index_version_load(struct index_version *version, int part, struct wait_limit limit, struct error *error) {
    if (!version->info) {
        return error_set(error, EIO, "%s", failure_message(&version->failure));
    }
    /* An engine that is on its way will bring the text. */
    bool follows = part == PART_TEXT && version->parts[version->engine].task.state == TASK_RUNNING;
    return (!follows || await_part(version, version->engine, limit, error)) && await_part(version, part, limit, error);
}

const char *index_version_error(const struct index_version *version) {
    if (!version->info) {
        return failure_message(&version->failure);
    }
    for (int id = 0; id < PART_COUNT; id++) {
        if (version->parts[id].task.state == TASK_FAILED) {
            return failure_message(&version->parts[id].task.failure);
        }
    }
    return NULL;
}
