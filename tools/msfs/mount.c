#include "fs/base/process.h"
#include "fs/daemon/daemon.h"
#include "tools/msfs/command.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    OPTION_FOREGROUND,
    OPTION_OPTIONS,
};

/** Leave the terminal, and tell the parent that the mount is there. */
static bool detach(int ready, struct error *error) {
    if (!process_detach(error)) {
        return false;
    }
    bool told = write(ready, "", 1) == 1 || error_system(error, "cannot go into the background");
    close(ready);
    return told;
}

static void prepare_process(void) {
    /* Each named query that a client holds open takes a descriptor here. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
    /* Under `ulimit -f`, fail the write and not the daemon. */
    signal(SIGXFSZ, SIG_IGN);
#ifdef M_ARENA_MAX
    /* Requests move from thread to thread, and each of glibc's arenas would keep the memory of its busiest moment. */
    mallopt(M_ARENA_MAX, 1);
#endif
}

/** `ready` is the pipe to a waiting parent, or -1 to stay in the foreground. */
static enum exit_status serve(const struct fs_settings *settings, int ready) {
    prepare_process();
    struct error error;
    struct fs *fs = daemon_open(settings, &error);
    if (!fs) {
        return report_error(&error);
    }
    bool served = daemon_mount(fs, &error) && (chdir("/") == 0 || error_system(&error, "/")) &&
                  (ready < 0 || detach(ready, &error)) && daemon_serve(fs, &error);
    daemon_close(fs);
    return served ? EXIT_DONE : report_error(&error);
}

/** Until it detaches, the child reports its own errors. */
static enum exit_status await_child(pid_t child, int ready, const char *mountpoint) {
    char byte;
    struct error error;
    if (read(ready, &byte, 1) == 1) {
        struct statvfs answer;
        if (statvfs(mountpoint, &answer) == 0) {
            return EXIT_DONE;
        }
        error_from_errno(&error, "%s: the mount does not answer", mountpoint);
        return report_error(&error);
    }
    int status;
    if (waitpid(child, &status, 0) == child && WIFSIGNALED(status)) {
        report_note("%s: the daemon was killed by signal %d before it could mount", mountpoint, WTERMSIG(status));
    }
    return EXIT_FAILED;
}

static enum exit_status run_mount(const struct arguments *arguments) {
    struct fs_settings settings = fs_settings_default();
    settings.source = arguments->operands[0];
    settings.mountpoint = arguments->operands[1];
    struct error error;
    if (!fs_settings_parse(&settings, arguments->values[OPTION_OPTIONS], &error)) {
        usage_error(arguments, "%s", error.message);
    }
    if (arguments->values[OPTION_FOREGROUND]) {
        return serve(&settings, -1);
    }
    int ends[2];
    pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0) {
        error_from_errno(&error, "cannot start the daemon");
        return report_error(&error);
    }
    if (child == 0) {
        process_close_others(&ends[1], 1);
        return serve(&settings, ends[1]);
    }
    close(ends[1]);
    return await_child(child, ends[0], settings.mountpoint);
}

const struct command mount_command = {
    .name = "mount",
    .summary = "mount indexes as a directory: write a pattern, read its result",
    .operands = "SOURCE MOUNTPOINT",
    .description = "Mount SOURCE, which is one index or a directory of them, and return once the\n"
                   "mount answers. MOUNTPOINT/README says how to use it.\n"
                   "\n"
                   "Mount options:\n"
                   "  state=DIR       where named queries live (under $XDG_STATE_HOME/msfs)\n"
                   "  cache=SIZE      memory for unnamed queries and for results (256M)\n"
                   "  spill=SIZE      disk for the same, in the state directory (64G)\n"
                   "  max_query=SIZE  the largest query, also once decompressed (64G)\n"
                   "  threads=N       threads for all searches together (the usable cores)\n"
                   "  reference=FILE  the FASTA file that CRAM queries were compressed against\n"
                   "  allow_other     let other users in, each with queries of their own\n"
                   "  auto_unmount    clear the mount away if the daemon is killed\n",
    .examples = "  msfs mount indexes /mnt/ms\n"
                "  echo ACGT > /mnt/ms/chr1/query; cat /mnt/ms/chr1/result\n"
                "  msfs mount -o cache=2G,threads=8 chr1.msx ~/ms\n",
    .options =
        {
            [OPTION_FOREGROUND] = {"foreground", 'f', NULL, .help = "stay in the foreground until unmounted"},
            [OPTION_OPTIONS] = {"options", 'o', "OPTION,...", "mount options, as above", .list = true},
        },
    .run = run_mount,
};
