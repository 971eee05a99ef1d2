#include "fs/daemon/session.h"

#include "core/base/buffer.h"
#include "store/system/files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define WITHOUT_FUSE "or use 'msfs query', which needs no FUSE"

enum {
    /** A request that waits keeps its thread, so any lower limit would let long queries block short ones. */
    MOST_THREADS = 100000,
    MOST_IDLE_THREADS = 8,
};

bool session_check(const struct fs_settings *settings, struct error *error) {
    if (access("/dev/fuse", R_OK | W_OK) != 0) {
        if (errno == ENOENT) {
            return error_set(error, ENOENT,
                             "/dev/fuse is missing; install the package fuse3 and run 'modprobe fuse' (a container "
                             "needs --device /dev/fuse --cap-add SYS_ADMIN), " WITHOUT_FUSE);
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
        fuse_opt_add_opt(&options, "subtype=msfs,default_permissions,nosuid,nodev,noatime") == 0 &&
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

/** libfuse and fusermount3 give their reasons on standard error. This takes the first line instead. */
static bool mount_quietly(struct fuse_session *session, const char *mountpoint, char *reason, size_t size) {
    int messages = memfd_create("messages", MFD_CLOEXEC);
    int saved = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 0);
    bool diverted = messages >= 0 && saved >= 0 && dup2(messages, STDERR_FILENO) >= 0;
    bool mounted = fuse_session_mount(session, mountpoint) == 0;
    if (diverted) {
        dup2(saved, STDERR_FILENO);
        read_fully_at(messages, reason, size - 1, 0);
        reason[strcspn(reason, "\n")] = '\0';
    }
    close(messages);
    close(saved);
    return mounted;
}

static const char *remedy_for(const char *reason) {
    if (strstr(reason, "user_allow_other")) {
        return "ask an administrator to set it";
    }
    return strstr(reason, "exec") || strstr(reason, "modprobe")
               ? "install the package fuse3, " WITHOUT_FUSE
               : "check that fuse3 is installed (a container needs --device /dev/fuse --cap-add "
                 "SYS_ADMIN), " WITHOUT_FUSE;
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

int session_loop(struct fuse_session *session) {
#if FUSE_USE_VERSION >= 312
    struct fuse_loop_config *config = fuse_loop_cfg_create();
    if (!config) {
        return ENOMEM;
    }
    fuse_loop_cfg_set_max_threads(config, MOST_THREADS);
    fuse_loop_cfg_set_idle_threads(config, MOST_IDLE_THREADS);
    int result = fuse_session_loop_mt(session, config);
    fuse_loop_cfg_destroy(config);
#else
    /* Before 3.12 there is no limit on threads. */
    struct fuse_loop_config config = {.max_idle_threads = MOST_IDLE_THREADS};
    int result = fuse_session_loop_mt(session, &config);
#endif
    /* A positive result is the signal that ended it. */
    return result < 0 ? -result : 0;
}

void session_free(struct fuse_session *session) {
    if (session) {
        fuse_remove_signal_handlers(session);
        fuse_session_destroy(session);
    }
}
