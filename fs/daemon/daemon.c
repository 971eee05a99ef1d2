#include "fs/daemon/daemon.h"

#include "fs/base/mountpoint.h"
#include "fs/base/process.h"
#include "fs/daemon/auto_unmount.h"
#include "fs/daemon/loop.h"
#include "fs/daemon/operations.h"
#include "fs/daemon/session.h"
#include "fs/daemon/sweeper.h"
#include "fs/tree/root.h"
#include "store/system/stopwatch.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/** Loading an index cannot be cancelled, nor can one batch of a slow engine, and the next mount waits for this one. */
static const double LAST_WAIT_SECONDS = 2;

static bool prepare_mountpoint(struct fs *fs, const char *given, struct error *error) {
    const char *path = fs->settings.mountpoint = path_resolve(given, false, error);
    if (!path) {
        return error->code == ENOENT &&
               error_set(error, ENOENT, "%s: no such directory to mount on; make it first", given);
    }
    while (mountpoint_is_msfs(path)) {
        /* Another process, such as that of auto_unmount, may clear a stale mount at any moment. */
        bool stale = mountpoint_is_stale(path);
        if (!stale && mountpoint_is_msfs(path)) {
            return error_set(error, EBUSY, "%s: an msfs is mounted there already; 'msfs unmount' it first", given);
        }
        if (stale && !mountpoint_unmount(path, error) && mountpoint_is_msfs(path)) {
            return false;
        }
    }
    struct stat status;
    if (stat(path, &status) != 0) {
        return error_system(error, "%s", given);
    }
    return S_ISDIR(status.st_mode) || error_set(error, ENOTDIR, "%s: the mountpoint must be a directory", given);
}

/** The daemon would wait for itself if it read through its own mount. */
static bool check_outside(const struct fs *fs, const char *path, const char *what, struct error *error) {
    const char *mountpoint = fs->settings.mountpoint;
    size_t length = strlen(mountpoint);
    char *real = realpath(path, NULL);
    bool inside =
        real && strncmp(real, mountpoint, length) == 0 && (length == 1 || !real[length] || real[length] == '/');
    free(real);
    return !inside ||
           error_set(error, EINVAL, "%s: the mount would hide its own %s; choose another mountpoint", path, what);
}

/** An index keeps the name that it was given by, so that a link to it can be pointed at another. */
static bool prepare_source(struct fs *fs, const char *given, struct error *error) {
    struct stat status;
    if (stat(given, &status) != 0) {
        return error_system(error, "%s", given);
    }
    char *path = path_resolve(given, true, error);
    fs->single = path && (!S_ISDIR(status.st_mode) || index_name_matches(strrchr(path, '/') + 1));
    if (path && !fs->single) {
        free(path);
        path = path_resolve(given, false, error);
    }
    fs->settings.source = path;
    if (path && access(path, fs->single ? R_OK : R_OK | X_OK) != 0) {
        return error_system(error, "%s", given);
    }
    return path && check_outside(fs, path, "source", error);
}

static bool prepare_state(struct fs *fs, const char *given, struct error *error) {
    char *path = given ? strdup(given) : state_default_path(fs->settings.source, error);
    if (!path) {
        return given && error_memory(error);
    }
    bool ready = state_open(&fs->state, path, fs->settings.mountpoint, error) &&
                 check_outside(fs, path, "state directory", error) &&
                 (fs->cache = cache_new(fs->state.scratch, fs->settings.cache, fs->settings.spill, error));
    free(path);
    return ready;
}

static bool load_single(struct fs *fs, struct error *error) {
    const char *file_name = strrchr(fs->settings.source, '/') + 1;
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%.*s", (int)mounted_index_name_length(file_name), file_name);
    struct mounted_index *mounted;
    fs_lock(fs);
    errno = mounted_index_find(fs, name, &mounted);
    bool loaded = errno == 0
                      ? index_version_load(mounted->current, mounted->current->engine, (struct wait_limit){0}, error)
                      : error_system(error, "%s", fs->settings.source);
    fs_unlock(fs);
    return loaded;
}

static bool add_root(struct fs *fs, struct error *error) {
    struct node *root = node_new(fs, NULL, &root_type);
    if (!root) {
        return error_memory(error);
    }
    root->lookups = 1;
    return true;
}

struct fs *daemon_open(const struct fs_settings *settings, struct error *error) {
    struct fs *fs = malloc(sizeof *fs);
    if (!fs) {
        error_out_of_memory(error);
        return NULL;
    }
    *fs = (struct fs){
        .settings = *settings,
        .sees_callers = process_ids_agree(),
        .uid = getuid(),
        .gid = getgid(),
        .mount_time = fs_now(),
        .state = STATE_CLOSED,
        .budget.threads = settings->threads,
        .nodes.by_number = true,
        .handles.by_number = true,
    };
    fs->settings.source = fs->settings.mountpoint = NULL;
    /* So that the path of an unnamed query, saved from an earlier mount, does not lead to another. */
    fs->serial = (uint64_t)fs->mount_time.tv_sec * 1000000 + (uint64_t)fs->mount_time.tv_nsec / 1000;
    pthread_mutex_init(&fs->lock, NULL);
    fs_condition_init(&fs->changed);
    fs_condition_init(&fs->sweep_wanted);
    if (prepare_mountpoint(fs, settings->mountpoint, error) && prepare_source(fs, settings->source, error) &&
        session_check(&fs->settings, error) && prepare_state(fs, settings->state, error) &&
        (!settings->auto_unmount || auto_unmount_start(fs, error)) && add_root(fs, error) &&
        (!fs->single || load_single(fs, error))) {
        return fs;
    }
    daemon_close(fs);
    return NULL;
}

bool daemon_mount(struct fs *fs, struct error *error) {
    fs->session = session_mount(&fs->settings, &operations, fs, error);
    fs->device = fs->session ? mountpoint_device(fs->settings.mountpoint) : 0;
    return fs->session != NULL;
}

static void stop(struct fs *fs) {
    fs_lock(fs);
    fs->stopping = true;
    tasks_review(fs);
    pthread_cond_signal(&fs->sweep_wanted);
    fs_unlock(fs);
}

bool daemon_serve(struct fs *fs, struct error *error) {
    /* Only a signal that this thread gets ends the loop. */
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_t sweeper;
    int code = pthread_create(&sweeper, NULL, sweeper_run, fs);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (code == 0) {
        code = loop_run(fs->session);
        stop(fs);
        pthread_join(sweeper, NULL);
    }
    errno = code;
    return code == 0 || error_system(error, "%s: cannot serve the mount", fs->settings.mountpoint);
}

static void remove_queries(struct map *queries) {
    for (struct query *query; (query = map_any(queries));) {
        query_remove(query, queries);
    }
}

static bool await_tasks(struct fs *fs) {
    double deadline = stopwatch_now() + LAST_WAIT_SECONDS;
    fs_lock(fs);
    while (fs->task_threads > 0 && stopwatch_now() < deadline) {
        fs_wait(fs, &fs->changed, deadline - stopwatch_now());
    }
    bool ended = fs->task_threads == 0;
    fs_unlock(fs);
    return ended;
}

static void free_contents(struct fs *fs) {
    fs_lock(fs);
    operations_close_handles(fs);
    nodes_sweep(fs, true);
    for (struct mounted_index *mounted; (mounted = map_any(&fs->indexes));) {
        map_remove(&fs->indexes, mounted);
        remove_queries(&mounted->named);
        remove_queries(&mounted->unnamed);
        mounted_index_free(mounted);
    }
    fs_unlock(fs);
}

void daemon_close(struct fs *fs) {
    stop(fs);
    if (fs->session) {
        fuse_session_unmount(fs->session);
    }
    auto_unmount_stop(fs);
    if (!await_tasks(fs)) {
        state_empty_scratch(&fs->state);
        return;
    }
    free_contents(fs);
    cache_free(fs->cache);
    state_close(&fs->state);
    session_free(fs->session);
    pthread_cond_destroy(&fs->sweep_wanted);
    pthread_cond_destroy(&fs->changed);
    pthread_mutex_destroy(&fs->lock);
    free((char *)fs->settings.source);
    free((char *)fs->settings.mountpoint);
    free(fs);
}
