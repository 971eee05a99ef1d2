#include "store/system/files.h"
#include "store/system/stopwatch.h"
#include "store/views/stream.h"
#include "tools/msfs/command.h"
#include "tools/msfs/mmap_option.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    OPTION_VIEW,
    /* And the rest of view_option_table. */
    FIRST_VIEW_OPTION,
    OPTION_THREADS = FIRST_VIEW_OPTION + VIEW_OPTION_COUNT,
    OPTION_REFERENCE,
    OPTION_MMAP,
    OPTION_TIMING,
};

static bool write_output(void *writing, const uint8_t *bytes, size_t size, struct error *error) {
    stopwatch_start(writing);
    bool done = write_fully(STDOUT_FILENO, bytes, size) || error_system(error, "standard output");
    stopwatch_stop(writing);
    return done;
}

static void warn(void *context, const char *message) {
    (void)context;
    report_warning("%s", message);
}

static void add_view_options(struct command *command) {
    for (int id = 0; id < VIEW_OPTION_COUNT; id++) {
        const struct view_option *option = &view_option_table[id];
        command->options[FIRST_VIEW_OPTION + id] =
            (struct command_option){option->name, 0, option->value, .help = option->help};
    }
}

/* A long name has a line of its own. */
static void describe_views(void) {
    for (const struct view_type *type = view_types; type < view_types + VIEW_COUNT; type++) {
        bool fits = strlen(type->name) <= 11;
        printf(fits ? "  %-13s%s\n" : "  %s\n               %s\n", type->name, type->help);
    }
}

static enum view_id option_view(const struct arguments *arguments) {
    const char *names[VIEW_COUNT];
    for (int id = 0; id < VIEW_COUNT; id++) {
        names[id] = view_types[id].name;
    }
    return option_choice(arguments, OPTION_VIEW, names, VIEW_COUNT, VIEW_MS);
}

static struct view_options options_of_view(const struct arguments *arguments, enum view_id view) {
    struct view_options options = {0};
    for (int id = 0; id < VIEW_OPTION_COUNT; id++) {
        const char *value = arguments->values[FIRST_VIEW_OPTION + id];
        struct error error;
        if (value && !view_options_set(&options, id, value, &error)) {
            usage_error(arguments, "--%s", error.message);
        }
        if (value && !view_takes(view, id)) {
            usage_error(arguments, "--%s is not an option of the view %s", view_option_table[id].name,
                        view_types[view].name);
        }
    }
    return options;
}

/* A mistyped name should fail now, and not after hours on the files before it. */
static bool check_files(char *const *files, struct error *error) {
    for (; *files; files++) {
        if (strcmp(*files, "-") != 0 && access(*files, R_OK) != 0) {
            return error_system(error, "%s", *files);
        }
    }
    return true;
}

static bool search_files(struct view_stream *stream, char *const *files, struct error *error) {
    for (; *files; files++) {
        struct source source = source_path(*files);
        if (!view_stream_add(stream, &source, error)) {
            return false;
        }
    }
    return view_stream_finish(stream, error);
}

static enum exit_status run(const struct arguments *arguments) {
    enum view_id id = option_view(arguments);
    struct view_options view_options = options_of_view(arguments, id);
    struct serial_times times = {0};
    struct query_options options = {.threads = option_threads(arguments, OPTION_THREADS),
                                    .reference = arguments->values[OPTION_REFERENCE],
                                    .warn = warn,
                                    .times = &times};
    char *const *files = arguments->operand_count > 1 ? arguments->operands + 1 : (char *[]){"-", NULL};
    widen_pipe(STDOUT_FILENO);

    struct error error;
    struct index *index = check_files(files, &error)
                              ? view_open_index(arguments->operands[0], id, &view_options, options.threads,
                                                option_mmap(arguments, OPTION_MMAP), &error)
                              : NULL;
    if (!index) {
        return report_error(&error);
    }
    struct stopwatch writing = {0};
    double started = stopwatch_now();
    struct view view = view_on(index, id, &view_options);
    struct query_pool *pool = query_pool_new(index, options.threads, &error);
    struct view_stream *stream = pool ? view_stream_new(pool, &view, &options, write_output, &writing, &error) : NULL;
    bool done = stream && search_files(stream, files, &error);
    if (done && arguments->values[OPTION_TIMING]) {
        report_note(
            "timing: %.4f s after loading; one thread at a time: reading %.4f s, stitching %.4f s, writing %.4f s",
            stopwatch_now() - started, times.reading, times.stitching, writing.seconds);
    }
    view_stream_free(stream);
    query_pool_free(pool);
    index_close(index);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command query_command = {
    .name = "query",
    .summary = "search patterns and print their matching statistics or MEMs",
    .operands = "INDEX [FILE...]",
    .description = "Search each pattern of the FILEs in INDEX, and print one view of the result.\n"
                   "A FILE is FASTA, FASTQ, SAM, BAM, CRAM or bare patterns, one a line, and may be\n"
                   "compressed.\n"
                   "With no FILE, or for -, read standard input. No mount is needed.\n"
                   "\n"
                   "Views:\n",
    .examples = "  echo ACGT | msfs query genomes.msx\n"
                "  msfs query --view summary.tsv --min-length 31 genomes.msx reads.fq.gz\n"
                "  msfs query --view gaps.bed --min-length 31 genomes.msx strain.fa > novel.bed\n",
    .options =
        {
            [OPTION_VIEW] = {"view", 0, "V", .help = "what to print (default: ms)"},
            [OPTION_THREADS] = {"threads", 't', "N", .help = "use N threads (default: the usable cores)"},
            [OPTION_REFERENCE] = {"reference", 0, "FILE", .help = "the FASTA file that a CRAM was compressed against"},
            [OPTION_MMAP] = {"mmap", 0, NULL, .help = MMAP_HELP},
            [OPTION_TIMING] = {"timing", 0, NULL,
                               .help = "say how long the steps took that more threads cannot speed up"},
        },
    .add_options = add_view_options,
    .describe = describe_views,
    .run = run,
};
