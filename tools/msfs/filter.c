#include "store/filter/filter.h"
#include "store/filter/output_file.h"
#include "store/index/shards.h"
#include "store/system/files.h"
#include "tools/msfs/command.h"
#include "tools/msfs/mmap_option.h"
#include "tools/msfs/progress_line.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    /* The outputs come first, in the order of `outputs`. */
    OPTION_OUTPUT,
    OPTION_OUTPUT2,
    OPTION_SUMMARY,
    OPTION_DEPLETE,
    OPTION_INTERLEAVED,
    OPTION_MIN_LENGTH,
    OPTION_MIN_COVERED,
    OPTION_REFERENCE,
    OPTION_THREADS,
    OPTION_MMAP,
    OUTPUTS = OPTION_SUMMARY + 1,
};

/* For the signal handler. An output that is not asked for has no name. */
static struct output_file outputs[OUTPUTS];
static bool on_terminal;

static struct progress_line progress;

static const int ENDINGS[] = {SIGHUP, SIGINT, SIGTERM, SIGXCPU, SIGPIPE};

/* NOLINTBEGIN(bugprone-signal-handler): the two functions from store/ call only unlink, write and poll. */
static void abandon_outputs(void) {
    for (int i = 0; i < OUTPUTS; i++) {
        output_file_abandon(&outputs[i]);
    }
}

/* A reader that has had enough, such as head, is no news. */
static void end_by_signal(int number) {
    static const char message[] = "\r\033[Kmsfs: interrupted; no output file was written\n";
    static atomic_flag ending = ATOMIC_FLAG_INIT;
    abandon_outputs();
    if (number != SIGPIPE && !atomic_flag_test_and_set(&ending)) {
        const char *text = on_terminal ? message : strchr(message, 'm');
        write_fully(STDERR_FILENO, text, strlen(text));
    }
    signal(number, SIG_DFL);
    raise(number);
}
/* NOLINTEND(bugprone-signal-handler) */

static void catch_endings(void) {
    on_terminal = isatty(STDERR_FILENO);
    /* A limit on file size is then a write error. */
    signal(SIGXFSZ, SIG_IGN);
    for (size_t i = 0; i < sizeof ENDINGS / sizeof *ENDINGS; i++) {
        /* One that is ignored, as under nohup, stays so. */
        if (signal(ENDINGS[i], end_by_signal) == SIG_IGN) {
            signal(ENDINGS[i], SIG_IGN);
        }
    }
}

static void ignore_endings(void) {
    for (size_t i = 0; i < sizeof ENDINGS / sizeof *ENDINGS; i++) {
        signal(ENDINGS[i], SIG_IGN);
    }
}

static void warn(void *context, const char *message) {
    (void)context;
    progress_line_clear(&progress);
    report_warning("%s", message);
}

static struct filter_rule parse_rule(const struct arguments *arguments) {
    struct filter_rule rule = {.min_length = option_count(arguments, OPTION_MIN_LENGTH, 1, UINT32_MAX, 0)};
    const char *covered = arguments->values[OPTION_MIN_COVERED];
    struct error error;
    if (covered && !filter_parse_covered(covered, &rule.min_covered, &error)) {
        usage_error(arguments, "--min-covered: %s", error.message);
    }
    return rule;
}

static void choose_formats(const struct arguments *arguments, struct filter_options *options) {
    for (int i = OPTION_OUTPUT; i <= OPTION_OUTPUT2; i++) {
        const char *name = arguments->values[i] ? arguments->values[i] : i == OPTION_OUTPUT ? "-" : NULL;
        if (!name) {
            break;
        }
        if (name_has_suffix(name, ".sam") || name_has_suffix(name, ".cram") || name_has_suffix(name, ".msx")) {
            usage_error(arguments, "cannot write reads as %s; name a FASTQ, FASTA or BAM file", name);
        }
        if (i == OPTION_OUTPUT2 && name_has_suffix(name, ".bam") != options->bam) {
            usage_error(arguments, "either both outputs are BAM, or neither");
        }
        options->bam = name_has_suffix(name, ".bam");
        options->outputs[i] = (struct filter_output){output_file_write, &outputs[i], compression_of_name(name)};
    }
    if (options->bam && options->mates && !options->outputs[1].write) {
        usage_error(arguments, "two inputs cannot share one BAM header; name a second output with -O");
    }
}

static bool check_input(const char *name, struct stat *status, struct error *error) {
    bool is_stdin = strcmp(name, "-") == 0;
    if (is_stdin ? fstat(STDIN_FILENO, status) != 0 : stat(name, status) != 0 || access(name, R_OK) != 0) {
        return error_system(error, "%s", is_stdin ? "standard input" : name);
    }
    for (int i = 0; i < OUTPUTS; i++) {
        if (output_file_is(&outputs[i], status)) {
            return error_set(error, EINVAL, "%s is both an input and an output", is_stdin ? outputs[i].name : name);
        }
    }
    return true;
}

static bool check_shards(const char *index, struct error *error) {
    struct shard_files shards = {0};
    struct stat status;
    bool done = shard_files_list(&shards, index, error);
    for (size_t i = 0; done && i < shards.count; i++) {
        done = check_input(shards.items[i].path, &status, error);
    }
    shard_files_free(&shards);
    return done;
}

static bool check_inputs(const struct arguments *arguments, const struct filter_options *options, struct error *error) {
    const char *reference = arguments->values[OPTION_REFERENCE];
    struct stat reads;
    struct stat other;
    if (!check_shards(arguments->operands[0], error) || (reference && !check_input(reference, &other, error)) ||
        !check_input(options->reads->name, &reads, error) ||
        (options->mates && !check_input(options->mates->name, &other, error))) {
        return false;
    }
    return !options->mates || !S_ISREG(reads.st_mode) || reads.st_dev != other.st_dev || reads.st_ino != other.st_ino ||
           error_set(error, EINVAL, "%s is given as both the reads and their mates", options->reads->name);
}

/* Any mistake shows now, and not after the index has loaded. */
static bool open_outputs(const struct arguments *arguments, const struct filter_options *options, struct error *error) {
    for (int i = 0; i < OUTPUTS; i++) {
        const char *name = arguments->values[i];
        if ((name || i == OPTION_OUTPUT) && !output_file_init(&outputs[i], name ? name : "-", error)) {
            return false;
        }
        for (int earlier = 0; earlier < i; earlier++) {
            if (output_files_clash(&outputs[earlier], &outputs[i])) {
                return error_set(error, EINVAL, "%s is given as two outputs", outputs[i].name);
            }
        }
    }
    bool done = check_inputs(arguments, options, error);
    for (int i = 0; done && i < OUTPUTS; i++) {
        done = !outputs[i].name || output_file_open(&outputs[i], error);
    }
    return done;
}

/*
 * One program may write both pipes of mates in step. It waits until both are open, and then needs room in one while a
 * batch is read from the other.
 */
static bool open_if_pipe(struct source *source, struct error *error) {
    struct stat status;
    if (strcmp(source->name, "-") == 0 || stat(source->name, &status) != 0 || !S_ISFIFO(status.st_mode)) {
        return true;
    }
    *source = source_descriptor(source->name, open(source->name, O_RDONLY | O_CLOEXEC));
    if (source->descriptor < 0) {
        return error_system(error, "%s", source->name);
    }
    widen_pipe(source->descriptor);
    return true;
}

static bool describe_rule(struct filter_rule rule, struct buffer *json, struct error *error) {
    if (filter_rule_is_default(rule)) {
        return buffer_printf(json, error, "  \"rule\": \"default\"\n");
    }
    rule = filter_rule_complete(rule);
    return buffer_printf(json, error, "  \"rule\": \"covered\",\n  \"min_length\": %" PRIu32 ",\n", rule.min_length) &&
           (rule.min_covered & COVERED_SHARE
                ? buffer_printf(json, error, "  \"min_covered\": \"%g%%\"\n", (rule.min_covered & ~COVERED_SHARE) / 1e4)
                : buffer_printf(json, error, "  \"min_covered\": %" PRIu32 "\n", rule.min_covered));
}

static bool write_summary(const struct filter_options *options, const struct filter_counts *counts,
                          struct error *error) {
    struct buffer json = {0};
    bool done = buffer_printf(&json, error,
                              "{\n  \"reads_in\": %" PRIu64 ",\n  \"reads_out\": %" PRIu64 ",\n  \"bases_in\": %" PRIu64
                              ",\n  \"bases_out\": %" PRIu64 ",\n  \"deplete\": %s,\n",
                              counts->reads_in, counts->reads_out, counts->bases_in, counts->bases_out,
                              options->deplete ? "true" : "false") &&
                describe_rule(options->rule, &json, error) && buffer_printf(&json, error, "}\n") &&
                output_file_write(&outputs[OPTION_SUMMARY], json.data, json.size, error);
    buffer_free(&json);
    return done;
}

/* From here on it is too late to stop, so that a signal cannot leave one file of mates without the other. */
static bool commit_outputs(struct error *error) {
    bool done = true;
    for (int i = 0; done && i < OUTPUTS; i++) {
        done = output_file_close(&outputs[i], error);
    }
    ignore_endings();
    for (int i = 0; done && i < OUTPUTS; i++) {
        done = output_file_commit(&outputs[i], error);
    }
    return done;
}

static bool filter(const struct arguments *arguments, const struct filter_options *options, unsigned threads,
                   struct filter_counts *counts, struct error *error) {
    struct query_options query = {
        .threads = threads,
        .reference = arguments->values[OPTION_REFERENCE],
        .progress = progress_line_start(&progress),
        .warn = warn,
    };
    progress_report(&query.progress, "loading the index", 0, 0);
    struct index_open_options open = {.parts = INDEX_ALL | (option_mmap(arguments, OPTION_MMAP) ? INDEX_MAPPED : 0),
                                      .engine = ENGINE_FASTEST,
                                      .threads = threads};
    struct index *index = index_open(arguments->operands[0], &open, error);
    /* The line would get in among the reads. */
    if (isatty(outputs[OPTION_OUTPUT].descriptor)) {
        progress_line_clear(&progress);
        query.progress.report = NULL;
    }
    bool done = index && filter_run(index, options, &query, counts, error);
    index_close(index);
    progress_line_clear(&progress);
    return done;
}

static enum exit_status run(const struct arguments *arguments) {
    struct source reads = source_path(arguments->operand_count > 1 ? arguments->operands[1] : "-");
    struct source mates = source_path(arguments->operand_count > 2 ? arguments->operands[2] : "");
    /* Deacon's way to say that standard input is interleaved. */
    bool two_dashes = strcmp(reads.name, "-") == 0 && strcmp(mates.name, "-") == 0;
    struct filter_options options = {
        .rule = parse_rule(arguments),
        .deplete = arguments->values[OPTION_DEPLETE],
        .reads = &reads,
        .mates = arguments->operand_count > 2 && !two_dashes ? &mates : NULL,
        .interleaved = arguments->values[OPTION_INTERLEAVED] || two_dashes,
    };
    if (options.mates && options.interleaved) {
        usage_error(arguments, "--interleaved is for one input that holds both mates, but two are given");
    }
    choose_formats(arguments, &options);
    unsigned threads = option_threads(arguments, OPTION_THREADS);

    struct filter_counts counts;
    struct error error;
    catch_endings();
    if (!open_outputs(arguments, &options, &error) ||
        (options.mates && !(open_if_pipe(&reads, &error) && open_if_pipe(&mates, &error))) ||
        !filter(arguments, &options, threads, &counts, &error) ||
        (outputs[OPTION_SUMMARY].name && !write_summary(&options, &counts, &error)) || !commit_outputs(&error)) {
        abandon_outputs();
        return report_error(&error);
    }
    double share = counts.reads_in ? 100.0 * (double)counts.reads_out / (double)counts.reads_in : 0;
    report_note("kept %" PRIu64 " of %" PRIu64 " read%s (%.2f%%)", counts.reads_out, counts.reads_in,
                counts.reads_in == 1 ? "" : "s", share);
    return EXIT_DONE;
}

const struct command filter_command = {
    .name = "filter",
    .summary = "keep the reads that match an index, or remove them",
    .operands = "INDEX [READS [MATES]]",
    .description = "Print the reads that match INDEX, or with --deplete those that do not, as they\n"
                   "came and in their order. READS is FASTQ, FASTA, SAM, BAM or CRAM, and may be\n"
                   "compressed. With no READS, or for -, read standard input. Mates are judged\n"
                   "together, and stay together.\n"
                   "\n"
                   "By default a read matches if it shares more with the text than chance or simple\n"
                   "repeats explain, which suits reads of any length and error rate. With\n"
                   "--min-length or --min-covered, it matches if exact matches cover enough of it.\n",
    .examples = "  msfs filter --deplete human.msx r1.fq.gz r2.fq.gz -o c1.fq.gz -O c2.fq.gz\n"
                "  msfs filter virus.msx nanopore.bam -o viral.bam --summary viral.json\n"
                "  msfs filter --min-length 31 --min-covered 50% targets.msx reads.fq > hits.fq\n",
    .options =
        {
            [OPTION_OUTPUT] = {"output", 'o', "OUT",
                               .help =
                                   "write to OUT, compressed if it ends in .gz, .zst, .xz or .bz2, and as BAM if it "
                                   "ends in .bam (default: standard output)"},
            [OPTION_OUTPUT2] = {"output2", 'O', "OUT2",
                                .help = "write the mates to OUT2 (default: each after its read)"},
            [OPTION_SUMMARY] = {"summary", 's', "FILE", .help = "write the counts and the rule to FILE, as JSON"},
            [OPTION_DEPLETE] = {"deplete", 'd', NULL, .help = "keep the reads that do not match"},
            [OPTION_INTERLEAVED] = {"interleaved", 0, NULL, .help = "in READS, each read is followed by its mate"},
            [OPTION_MIN_LENGTH] = {"min-length", 0, "L",
                                   .help = "count exact matches of L bases or more (with --min-covered alone: 31)"},
            [OPTION_MIN_COVERED] = {"min-covered", 0, "N|P%",
                                    .help =
                                        "they must cover N bases, or P percent, of a read or pair (with --min-length "
                                        "alone: 1)"},
            [OPTION_REFERENCE] = {"reference", 0, "FILE", .help = "the FASTA file that a CRAM was compressed against"},
            [OPTION_THREADS] = {"threads", 't', "N", .help = "use N threads (default: the usable cores)"},
            [OPTION_MMAP] = {"mmap", 0, NULL, .help = MMAP_HELP},
        },
    .run = run,
};
