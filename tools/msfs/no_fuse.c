/* Takes the place of mount.c and unmount.c under -Dfuse=disabled. */
#include "tools/msfs/command.h"

static enum exit_status refuse(const struct arguments *arguments) {
    report_note("cannot %s: this msfs was built without FUSE; use 'msfs query', or build with -Dfuse=enabled",
                arguments->command->name);
    return EXIT_FAILED;
}

const struct command mount_command = {
    .name = "mount",
    .summary = "not available: this msfs was built without FUSE",
    .run = refuse,
};

const struct command unmount_command = {
    .name = "unmount",
    .summary = "not available: this msfs was built without FUSE",
    .run = refuse,
};
