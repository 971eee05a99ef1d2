#include "fs/base/mountpoint.h"
#include "tools/msfs/command.h"

#include <stdlib.h>

static enum exit_status run_unmount(const struct arguments *arguments) {
    struct error error;
    char *path = path_resolve(arguments->operands[0], false, &error);
    bool unmounted = path && mountpoint_unmount(path, &error);
    free(path);
    return unmounted ? EXIT_DONE : report_error(&error);
}

const struct command unmount_command = {
    .name = "unmount",
    .summary = "end a mount",
    .operands = "MOUNTPOINT",
    .description = "End the mount at MOUNTPOINT, or clear away one whose daemon has died. Named\n"
                   "queries are there again at the next mount; unnamed ones are not.\n",
    .examples = "  msfs unmount /mnt/ms\n",
    .run = run_unmount,
};
