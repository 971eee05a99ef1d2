#include "store/index/build/workspace.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>
#include <xxhash.h>

/* The hashes of the host and of the output's name follow, then the process id and mkdtemp's letters. */
#define PREFIX ".msfs-build."

enum {
    OPEN_ATTEMPTS = 16,
    /* In seconds. No build goes this long between two shards. */
    FORSAKEN_AFTER = 7 * 24 * 60 * 60,
};

struct owner {
    unsigned long host;
    unsigned long output;
    unsigned long process;
};

bool path_format(char out[PATH_MAX], struct error *error, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int size = vsnprintf(out, PATH_MAX, format, arguments);
    va_end(arguments);
    return (size >= 0 && size < PATH_MAX) || error_set(error, ENAMETOOLONG, "the path is too long");
}

static struct owner own_identity(const char *name) {
    char host[HOST_NAME_MAX + 1] = {0};
    gethostname(host, sizeof host - 1);
    return (struct owner){XXH32(host, strlen(host), 0), XXH32(name, strlen(name), 0), getpid()};
}

static bool parse_owner(const char *name, struct owner *owner) {
    if (strncmp(name, PREFIX, strlen(PREFIX)) != 0) {
        return false;
    }
    const char *at = name + strlen(PREFIX);
    unsigned long *fields[] = {&owner->host, &owner->output, &owner->process};
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
        char *end;
        *fields[i] = strtoul(at, &end, 16);
        if (end == at || *end != '.') {
            return false;
        }
        at = end + 1;
    }
    return true;
}

bool workspace_name_matches(const char *name) {
    struct owner owner;
    return parse_owner(name, &owner);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position) {
    (void)status, (void)kind, (void)position;
    remove(path);
    return 0;
}

/* False if something could not go back, and would be lost with the workspace. */
static bool restore(const char *workspace) {
    char path[PATH_MAX];
    struct error ignored;
    DIR *old = path_format(path, &ignored, "%s/old", workspace) ? opendir(path) : NULL;
    if (!old) {
        return true;
    }
    bool done = true;
    for (const struct dirent *entry; (entry = readdir(old));) {
        struct stat status;
        if (path_format(path, &ignored, "../../%s", entry->d_name) &&
            fstatat(dirfd(old), path, &status, AT_SYMLINK_NOFOLLOW) != 0) {
            done = errno == ENOENT && renameat(dirfd(old), entry->d_name, dirfd(old), path) == 0 && done;
        }
    }
    /* What stays is about to be removed. If a kill cuts that short, the remains must never go back. */
    if (done) {
        renameat(dirfd(old), "../old", dirfd(old), "../replaced");
    }
    closedir(old);
    return done;
}

/* The rename makes each later step of a build that is still using the workspace fail. `lock` may be -1. */
static void dismantle(const char *workspace, int lock) {
    char doomed[PATH_MAX];
    struct error ignored;
    const char *path =
        path_format(doomed, &ignored, "%s~", workspace) && rename(workspace, doomed) == 0 ? doomed : workspace;
    bool restored = restore(path);
    /* NFS keeps a removed file in its directory for as long as it is open. */
    if (lock >= 0) {
        close(lock);
    }
    if (restored) {
        nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    }
}

static int open_lock(const char *workspace) {
    char path[PATH_MAX];
    struct error ignored;
    errno = ENAMETOOLONG;
    return path_format(path, &ignored, "%s/lock", workspace)
               ? open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600)
               : -1;
}

/* ENOENT if another build swept the directory away before it was locked. */
static bool try_open(struct workspace *workspace, const char *directory, const char *name, struct error *error) {
    struct owner own = own_identity(name);
    char path[PATH_MAX];
    char shards[PATH_MAX];
    if (!path_format(path, error, "%s/" PREFIX "%lx.%lx.%lx.XXXXXX", directory, own.host, own.output, own.process)) {
        return false;
    }
    if (!mkdtemp(path)) {
        return error_system(error, "cannot write in %s", directory);
    }
    int lock = open_lock(path);
    /* Where there are no locks, is_dead goes by the process id. */
    while (lock >= 0 && flock(lock, LOCK_EX) != 0 && errno == EINTR) {
    }
    if (lock < 0 || !path_format(shards, error, "%s/new", path) || mkdir(shards, 0777) != 0) {
        error_from_errno(error, "cannot write in %s", directory);
        dismantle(path, lock);
        return false;
    }
    memcpy(workspace->path, path, strlen(path) + 1);
    workspace->lock = lock;
    return true;
}

bool workspace_open(struct workspace *workspace, const char *directory, const char *name, struct error *error) {
    for (int attempt = 1; !try_open(workspace, directory, name, error); attempt++) {
        if (error->code != ENOENT || attempt == OPEN_ATTEMPTS) {
            return false;
        }
    }
    return true;
}

void workspace_close(struct workspace *workspace) {
    if (workspace->path[0]) {
        dismantle(workspace->path, workspace->lock);
        workspace->path[0] = '\0';
    }
}

/*
 * A cluster's filesystem may keep locks for each host apart, or have none. So another host's build counts as dead only
 * if this one is doing its job again, or after a long time.
 */
static bool is_dead(int lock, const struct owner *owner, const struct owner *own, const char *workspace) {
    bool locked = flock(lock, LOCK_EX | LOCK_NB) == 0;
    if (!locked && (errno == EWOULDBLOCK || errno == EINTR)) {
        return false;
    }
    if (owner->host == own->host) {
        return locked || (kill((pid_t)owner->process, 0) != 0 && errno == ESRCH);
    }
    char shards[PATH_MAX];
    struct error ignored;
    struct stat status;
    return owner->output == own->output ||
           (path_format(shards, &ignored, "%s/new", workspace) && stat(shards, &status) == 0 &&
            time(NULL) - status.st_mtime > FORSAKEN_AFTER);
}

static void sweep_if_dead(const char *workspace, const struct owner *owner, const struct owner *own) {
    int lock = open_lock(workspace);
    if (lock >= 0 && is_dead(lock, owner, own, workspace)) {
        dismantle(workspace, lock);
    } else if (lock >= 0) {
        close(lock);
    }
}

static void sweep_if_own(const char *workspace, const struct owner *owner, const struct owner *own) {
    if (owner->host == own->host && owner->process == own->process) {
        dismantle(workspace, -1);
    }
}

static void visit_workspaces(const char *directory, const char *name,
                             void (*visit)(const char *workspace, const struct owner *owner, const struct owner *own)) {
    DIR *entries = opendir(directory);
    if (!entries) {
        return;
    }
    struct owner own = own_identity(name);
    for (const struct dirent *entry; (entry = readdir(entries));) {
        struct owner owner;
        char path[PATH_MAX];
        struct error ignored;
        struct stat status;
        if (parse_owner(entry->d_name, &owner) && path_format(path, &ignored, "%s/%s", directory, entry->d_name) &&
            lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == geteuid()) {
            visit(path, &owner, &own);
        }
    }
    closedir(entries);
}

void workspaces_sweep(const char *directory, const char *name) {
    visit_workspaces(directory, name, sweep_if_dead);
}

void workspaces_abandon(const char *directory) {
    visit_workspaces(directory, "", sweep_if_own);
}
