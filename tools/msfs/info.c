#include "store/index/info.h"
#include "tools/msfs/command.h"

#include <stdio.h>

enum {
    OPTION_JSON
};

static enum exit_status run(const struct arguments *arguments) {
    struct error error;
    struct buffer text = {0};
    struct index_info *info = index_info_read(arguments->operands[0], &error);
    bool done = info && (arguments->values[OPTION_JSON] ? index_info_json : index_info_text)(info, &text, &error);
    if (done) {
        fwrite(text.data, 1, text.size, stdout);
    }
    buffer_free(&text);
    index_info_free(info);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command info_command = {
    .name = "info",
    .summary = "describe an index",
    .operands = "INDEX",
    .description = "Print an index's length, records, alphabet, strands, engines, size, measures of\n"
                   "repetitiveness, sections and inputs. This reads only the start of each shard.\n",
    .examples = "  msfs info chr1.msx\n"
                "  msfs info --json chr1.msx | jq .records\n",
    .options = {[OPTION_JSON] = {"json", 0, NULL, .help = "print one JSON object, the same as a mount's info.json"}},
    .run = run,
};
