#include "store/genomes/genomes.h"
#include "tools/msfs/command.h"

#include <stdio.h>

enum {
    OPTION_JSON,
    OPTION_GENOMES,
    OPTION_BY,
};

static bool describe(const char *path, bool json, struct buffer *text, struct error *error) {
    struct index_info *info = index_info_read(path, error);
    bool done = info && (json ? index_info_json : index_info_text)(info, text, error);
    index_info_free(info);
    return done;
}

static bool list_genomes(const struct arguments *arguments, struct buffer *text, struct error *error) {
    const char *words[BY_RECORD];
    for (unsigned i = 0; i < BY_RECORD; i++) {
        words[i] = genomes_by_word(i);
    }
    enum genomes_by by =
        arguments->values[OPTION_BY] ? BY_FILE + option_choice(arguments, OPTION_BY, words, BY_RECORD, 0) : BY_DEFAULT;
    struct index *index =
        index_open(arguments->operands[0], &(struct index_open_options){.parts = INDEX_CATALOG}, error);
    bool done = index && genomes_table(index, by, text, error);
    index_close(index);
    return done;
}

static enum exit_status run(const struct arguments *arguments) {
    bool genomes = arguments->values[OPTION_GENOMES];
    if (genomes ? arguments->values[OPTION_JSON] : arguments->values[OPTION_BY]) {
        usage_error(arguments, genomes ? "give --json or --genomes, not both" : "--by is for --genomes");
    }
    struct error error;
    struct buffer text = {0};
    bool done = genomes ? list_genomes(arguments, &text, &error)
                        : describe(arguments->operands[0], arguments->values[OPTION_JSON], &text, &error);
    if (done) {
        fwrite(text.data, 1, text.size, stdout);
    }
    buffer_free(&text);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command info_command = {
    .name = "info",
    .summary = "describe an index",
    .operands = "INDEX",
    .description = "Print an index's length, records, alphabet, strands, engines, size, measures of\n"
                   "repetitiveness, sections and inputs. This reads only the start of each shard.\n",
    .examples = "  msfs info chr1.msx\n"
                "  msfs info --json chr1.msx | jq .records\n"
                "  msfs info --genomes strains.msx\n",
    .options =
        {
            [OPTION_JSON] = {"json", 0, NULL, .help = "print one JSON object, the same as a mount's info.json"},
            [OPTION_GENOMES] = {"genomes", 0, NULL,
                                .help = "print a row for each genome, the same as a mount's genomes.tsv"},
            [OPTION_BY] = {"by", 0, "B",
                           .help = "with --genomes: a genome is a file, a directory, a pansn haplotype or a record"},
        },
    .run = run,
};
