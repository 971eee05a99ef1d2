#include "fs/daemon/auto_unmount.h"

#include "fs/base/mountpoint.h"
#include "fs/base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/** It holds the state's lock, which the next mount waits for, so it cannot take that mount for the dead one. */
static _Noreturn void watch(const struct fs *fs, int daemon) {
    /* It must outlive what kills the daemon by its name, its process group or its terminal. */
    prctl(PR_SET_NAME, "auto_unmount");
    signal(SIGHUP, SIG_IGN);
    signal(SIGINT, SIG_IGN);
    signal(SIGTERM, SIG_IGN);
    struct error ignored;
    if (chdir("/") != 0 || !process_detach(&ignored)) {
        _exit(1);
    }
    process_close_others((const int[]){daemon, fs->state.lock}, 2);
    char byte;
    while (read(daemon, &byte, 1) < 0 && errno == EINTR) {
    }
    const char *path = fs->settings.mountpoint;
    bool stale = mountpoint_is_msfs(path) && mountpoint_is_stale(path);
    _exit(stale && !mountpoint_unmount(path, &ignored));
}

bool auto_unmount_start(struct fs *fs, struct error *error) {
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        return error_system(error, "-o auto_unmount");
    }
    pid_t child = fork();
    if (child == 0) {
        watch(fs, ends[0]);
    }
    bool started = child > 0 || error_system(error, "-o auto_unmount: cannot start a process");
    close(ends[0]);
    if (started) {
        fs->unmounter = child;
        fs->unmounter_pipe = ends[1];
    } else {
        close(ends[1]);
    }
    return started;
}

void auto_unmount_stop(struct fs *fs) {
    if (fs->unmounter) {
        kill(fs->unmounter, SIGKILL);
        waitpid(fs->unmounter, NULL, 0);
        close(fs->unmounter_pipe);
        fs->unmounter = 0;
    }
}
