#include "fs/daemon/session.h"

#include "core/base/buffer.h"
#include "store/system/files.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define WITHOUT_FUSE "or use 'msfs query', which needs no FUSE"
#define FOR_A_CONTAINER "a container needs --device /dev/fuse --cap-add SYS_ADMIN"

bool session_check(const struct fs_settings *settings, struct error *error) {
    if (access("/dev/fuse", R_OK | W_OK) != 0) {
        if (errno == ENOENT) {
            return error_set(error, ENOENT,
                             "/dev/fuse is missing; install the package fuse3 and run 'modprobe fuse' (" FOR_A_CONTAINER
                             "), " WITHOUT_FUSE);
        }
        return error_set(
            error, errno,
            "/dev/fuse: %s; the package fuse3 expects it to have mode 666: ask an administrator, " WITHOUT_FUSE,
            strerror(errno));
    }
    if (access(settings->mountpoint, W_OK) != 0 && errno == EACCES) {
        return error_set(error, EACCES, "%s: you can mount only on a directory that you may write to",
                         settings->mountpoint);
    }
    return true;
}

static struct fuse_session *make_session(const struct fs_settings *settings, const struct fuse_lowlevel_ops *operations,
                                         void *user_data, struct error *error) {
    /* Besides keeping users apart, default_permissions makes the kernel learn a view's size before it opens it. */
    struct buffer name = {0};
    char *options = NULL;
    struct fuse_args words = FUSE_ARGS_INIT(0, NULL);
    struct fuse_session *session = NULL;
    if (buffer_printf(&name, error, "fsname=%s", settings->source) &&
        fuse_opt_add_opt_escaped(&options, (const char *)name.data) == 0 &&
        fuse_opt_add_opt(&options, "subtype=msfs,default_permissions,nosuid,nodev") == 0 &&
        fuse_opt_add_opt(&options, settings->read_only ? "ro" : "rw") == 0 &&
        (!settings->allow_other || fuse_opt_add_opt(&options, "allow_other") == 0) &&
        fuse_opt_add_arg(&words, "msfs") == 0 && fuse_opt_add_arg(&words, "-o") == 0 &&
        fuse_opt_add_arg(&words, options) == 0) {
        session = fuse_session_new(&words, operations, sizeof *operations, user_data);
    }
    if (session && fuse_set_signal_handlers(session) != 0) {
        fuse_session_destroy(session);
        session = NULL;
    }
    if (!session) {
        error_format(error, ENOMEM, "cannot start a FUSE session");
    }
    fuse_opt_free_args(&words);
    free(options);
    buffer_free(&name);
    return session;
}

/** libfuse and fusermount3 give their reasons on standard error. This takes them as one line instead. */
static bool mount_quietly(struct fuse_session *session, const char *mountpoint, char *reason, size_t size) {
    int messages = memfd_create("messages", MFD_CLOEXEC);
    int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    bool diverted = messages >= 0 && saved >= 0 && dup2(messages, STDERR_FILENO) >= 0;
    bool mounted = fuse_session_mount(session, mountpoint) == 0;
    if (diverted) {
        dup2(saved, STDERR_FILENO);
        read_fully_at(messages, reason, size - 1, 0);
        for (char *end; (end = strchr(reason, '\n'));) {
            *end = end[1] ? ' ' : '\0';
        }
    }
    close(messages);
    close(saved);
    return mounted;
}

/** By the words of libfuse's lib/mount.c and util/fusermount.c, in a pattern for fnmatch. The first match counts. */
static const struct {
    const char *reason;
    const char *remedy;
} remedies[] = {
    {"*'user_allow_other' is set*", "ask an administrator to set it"},
    {"*mounting over filesystem type*is forbidden*", "fusermount3 mounts only on the kinds of filesystem that it "
                                                     "knows, so choose a mountpoint on a local disk, such as "
                                                     "under /tmp"},
    /* Root's mount(2) fails with EACCES only when a security module refuses it. */
    {"*mount failed: Permission denied*",
     "a security policy such as AppArmor or SELinux forbids a mount here: Ubuntu's AppArmor profile for fusermount3 "
     "allows one under $HOME, /mnt, /media or /tmp, and an administrator can add to it in "
     "/etc/apparmor.d/local/fusermount3"},
    {"*mount failed: Operation not permitted*",
     "fusermount3 must be setuid root and allowed to mount (" FOR_A_CONTAINER "): ask an administrator, " WITHOUT_FUSE},
    {"*too many FUSE filesystems*", "unmount another, or ask an administrator"},
    {"*could not determine username*", "fusermount3 needs an account for your user id: add one, " WITHOUT_FUSE},
    {"*mountpoint*not owned by user*", "choose a directory of your own"},
    {"*user has no write access to mountpoint*", "choose a directory of your own"},
    {"*mountpoint*: Permission denied*", "fusermount3 runs as root, whom a network filesystem may keep out, so choose "
                                         "a mountpoint on a local disk, such as "
                                         "under /tmp"},
    {"*failed to open /dev/fuse*",
     "this process may not use the device (" FOR_A_CONTAINER "): ask an administrator, " WITHOUT_FUSE},
    {"*device*not found*", "run 'modprobe fuse' (" FOR_A_CONTAINER "), " WITHOUT_FUSE},
    {"*failed to exec fusermount*", "install the package fuse3, " WITHOUT_FUSE},
    {"*spawn*fusermount*", "install the package fuse3, " WITHOUT_FUSE},
    {"*", "'msfs query' needs no FUSE"},
};

static const char *remedy_for(const char *reason) {
    size_t i = 0;
    while (i + 1 < sizeof remedies / sizeof *remedies && fnmatch(remedies[i].reason, reason, 0) != 0) {
        i++;
    }
    return remedies[i].remedy;
}

struct fuse_session *session_mount(const struct fs_settings *settings, const struct fuse_lowlevel_ops *operations,
                                   void *user_data, struct error *error) {
    struct fuse_session *session = make_session(settings, operations, user_data, error);
    char reason[512] = "";
    if (session && !mount_quietly(session, settings->mountpoint, reason, sizeof reason)) {
        error_format(error, EPERM, "%s: cannot mount: %s; %s", settings->mountpoint,
                     *reason ? reason : "FUSE gave no reason", remedy_for(reason));
        session_free(session);
        return NULL;
    }
    return session;
}

void session_free(struct fuse_session *session) {
    if (session) {
        fuse_remove_signal_handlers(session);
        fuse_session_destroy(session);
    }
}
