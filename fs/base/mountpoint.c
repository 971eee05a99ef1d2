#include "fs/base/mountpoint.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mount.h>
#include <sys/statvfs.h>
#include <sys/sysmacros.h>
#include <sys/wait.h>
#include <unistd.h>

static char *resolve_parent(const char *path) {
    char *for_parent = strdup(path);
    char *for_name = strdup(path);
    char *resolved = NULL;
    if (for_parent && for_name) {
        const char *name = basename(for_name);
        bool is_name = strcmp(name, ".") != 0 && strcmp(name, "..") != 0 && strcmp(name, "/") != 0;
        char *parent = realpath(is_name ? dirname(for_parent) : path, NULL);
        if (!parent || !is_name) {
            resolved = parent;
        } else {
            resolved = asprintf(&resolved, "%s/%s", parent[1] ? parent : "", name) < 0 ? NULL : resolved;
            free(parent);
        }
    }
    free(for_parent);
    free(for_name);
    return resolved;
}

char *path_resolve(const char *path, bool keep_last, struct error *error) {
    char *resolved = keep_last ? NULL : realpath(path, NULL);
    if (keep_last || (!resolved && (errno == ENOTCONN || errno == EACCES))) {
        resolved = resolve_parent(path);
    }
    if (!resolved) {
        error_from_errno(error, "%s", path);
    }
    return resolved;
}

/** /proc writes a space, a tab, a newline and a backslash as a backslash and three octal digits. */
static bool field_is(const char *field, const char *path) {
    for (; *field && *path; path++) {
        bool escaped = *field == '\\' && strnlen(field, 4) == 4;
        int byte = escaped ? (field[1] - '0') << 6 | (field[2] - '0') << 3 | (field[3] - '0') : (unsigned char)*field;
        if (byte != (unsigned char)*path) {
            return false;
        }
        field += escaped ? 4 : 1;
    }
    return !*field && !*path;
}

dev_t mountpoint_device(const char *path) {
    FILE *mounts = fopen("/proc/self/mountinfo", "re");
    if (!mounts) {
        return 0;
    }
    dev_t device = 0;
    char *line = NULL;
    size_t capacity = 0;
    while (getline(&line, &capacity, mounts) > 0) {
        /* ID PARENT MAJOR:MINOR ROOT MOUNTPOINT OPTIONS... - TYPE SOURCE OPTIONS */
        char *rest = line;
        char *fields[5];
        for (size_t i = 0; i < sizeof fields / sizeof *fields; i++) {
            fields[i] = strsep(&rest, " ");
        }
        if (rest && field_is(fields[4], path)) {
            char *colon;
            unsigned major = strtoul(fields[2], &colon, 10);
            device = strstr(rest, " - fuse.msfs ") ? makedev(major, strtoul(colon + 1, NULL, 10)) : 0;
        }
    }
    free(line);
    fclose(mounts);
    return device;
}

/* The kernel may answer a stat from its cache, but never this. */
bool mountpoint_is_stale(const char *path) {
    struct statvfs status;
    return statvfs(path, &status) != 0 && (errno == ENOTCONN || errno == ECONNABORTED);
}

static bool busy(const char *path, struct error *error) {
    return error_set(error, EBUSY,
                     "%s: the mount is in use; leave it and close its files ('fuser -m' shows who has not)", path);
}

/** Returns 0 or an errno. */
static int start_fusermount(const char *path, bool lazy, int messages, pid_t *child) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);
    char *const words[] = {"fusermount3", lazy ? "-uz" : "-u", "--", (char *)path, NULL};
    int code = posix_spawnp(child, words[0], &actions, NULL, words, environ);
    posix_spawn_file_actions_destroy(&actions);
    return code;
}

static bool run_fusermount(const char *path, bool lazy, struct error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return error_system(error, "%s: cannot unmount", path);
    }
    pid_t child;
    int code = start_fusermount(path, lazy, ends[1], &child);
    close(ends[1]);
    int status = 0;
    if (code == 0) {
        waitpid(child, &status, 0);
    }
    char message[512] = "";
    bool silent = read(ends[0], message, sizeof message - 1) <= 0;
    close(ends[0]);
    message[strcspn(message, "\n")] = '\0';
    if (code) {
        return error_set(error, code, "%s: cannot run fusermount3: %s; install the package fuse3", path,
                         strerror(code));
    }
    if (status == 0) {
        return true;
    }
    return strstr(message, strerror(EBUSY))
               ? busy(path, error)
               : error_set(error, EPERM, "%s: cannot unmount: %s", path, silent ? "fusermount3 failed" : message);
}

bool mountpoint_unmount(const char *path, struct error *error) {
    if (!mountpoint_is_msfs(path)) {
        return error_set(error, EINVAL, "%s: no msfs is mounted there", path);
    }
    bool lazy = mountpoint_is_stale(path);
    if (umount2(path, UMOUNT_NOFOLLOW | (lazy ? MNT_DETACH : 0)) == 0) {
        return true;
    }
    if (errno == EPERM) {
        return run_fusermount(path, lazy, error);
    }
    return errno == EBUSY ? busy(path, error) : error_system(error, "%s: cannot unmount", path);
}
