#include "store/index/index.h"
#include "tools/msfs/command.h"
#include "tools/msfs/progress_line.h"

#include <stdio.h>

static enum exit_status run(const struct arguments *arguments) {
    struct progress_line line;
    struct progress progress = progress_line_start(&line);
    struct error error;
    bool done = index_verify(arguments->operands[0], &progress, &error);
    progress_line_clear(&line);
    if (!done) {
        return report_error(&error);
    }
    printf("%s: ok\n", arguments->operands[0]);
    return EXIT_DONE;
}

const struct command verify_command = {
    .name = "verify",
    .summary = "check an index for damage",
    .operands = "INDEX",
    .description = "Check every checksum and invariant of every shard and engine. If one fails, name\n"
                   "the shard and the section, and exit with status 1.\n",
    .examples = "  msfs verify chr1.msx\n",
    .run = run,
};
