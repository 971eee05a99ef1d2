#include "store/system/stopwatch.h"
#include "store/views/stream.h"
#include "tools/msfs/command.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    OPTION_VIEW,
    OPTION_MIN_LENGTH,
    OPTION_ENGINE,
    OPTION_INPUT,
    OPTION_THREADS,
    OPTION_TIMING,
};

enum {
    /* The most that Linux gives any user. With the usual 64 KB, each write would wait for the reader twice. */
    PIPE_SIZE = 1 << 20
};

/* Standard output may have been left non-blocking by whoever shares it. */
static bool write_all(const uint8_t *bytes, size_t size, struct error *error) {
    while (size > 0) {
        ssize_t written = write(STDOUT_FILENO, bytes, size);
        if (written >= 0) {
            bytes += written;
            size -= written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return error_system(error, "standard output");
        }
    }
    return true;
}

static bool write_output(void *writing, const uint8_t *bytes, size_t size, struct error *error) {
    stopwatch_start(writing);
    bool done = write_all(bytes, size, error);
    stopwatch_stop(writing);
    return done;
}

static void warn(void *context, const char *message) {
    (void)context;
    report_warning("%s", message);
}

static enum engine_id option_engine(const struct arguments *arguments) {
    const char *names[ENGINE_COUNT];
    for (int id = 0; id < ENGINE_COUNT; id++) {
        names[id] = engine_name(id);
    }
    return option_choice(arguments, OPTION_ENGINE, names, ENGINE_COUNT, ENGINE_FASTEST);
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
    enum view_id view = option_choice(arguments, OPTION_VIEW, view_names, VIEW_COUNT, VIEW_MS);
    uint32_t min_length = option_count(arguments, OPTION_MIN_LENGTH, 1, UINT32_MAX, 1);
    struct serial_times times = {0};
    struct query_options options = {
        .raw = option_choice(arguments, OPTION_INPUT, (const char *[]){"raw"}, 1, 1) == 0,
        .threads = option_threads(arguments, OPTION_THREADS),
        .warn = warn,
        .times = &times,
    };
    struct index_open_options open_options = {
        .parts = view_search_options(view, min_length).positions ? INDEX_ALL : INDEX_ENGINE,
        .engine = option_engine(arguments),
        .threads = options.threads,
    };
    char *const *files = arguments->operand_count > 1 ? arguments->operands + 1 : (char *[]){"-", NULL};
    fcntl(STDOUT_FILENO, F_SETPIPE_SZ, PIPE_SIZE);

    struct error error;
    struct index *index = check_files(files, &error) ? index_open(arguments->operands[0], &open_options, &error) : NULL;
    if (!index) {
        return report_error(&error);
    }
    struct stopwatch writing = {0};
    double started = stopwatch_now();
    struct view_stream *stream = view_stream_new(index, view, min_length, &options, write_output, &writing, &error);
    bool done = stream && search_files(stream, files, &error);
    if (done && arguments->values[OPTION_TIMING]) {
        report_note(
            "timing: %.4f s after loading; one thread at a time: reading %.4f s, stitching %.4f s, writing %.4f s",
            stopwatch_now() - started, times.reading, times.stitching, writing.seconds);
    }
    view_stream_free(stream);
    index_close(index);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command query_command = {
    .name = "query",
    .summary = "search patterns and print their matching statistics or MEMs",
    .operands = "INDEX [FILE...]",
    .description = "Search each pattern of the FILEs in INDEX, and print one view of the result.\n"
                   "A FILE is FASTA, FASTQ or bare patterns, one a line, and may be compressed.\n"
                   "With no FILE, or for -, read standard input. No mount is needed.\n"
                   "\n"
                   "Views:\n"
                   "  ms           for each position, the length of the longest match from there\n"
                   "  ms.u32       the same as little-endian 32-bit integers\n"
                   "  positions    for each position, where in the text that match lies\n"
                   "  mems.bed     the maximal exact matches (MEMs), as BED6\n"
                   "  mems.paf     the same as PAF\n"
                   "  gaps.bed     the stretches that no MEM covers: the novel sequence\n"
                   "  summary.tsv  a row per pattern: name length mems longest mean_ms covered\n"
                   "  ms.bedgraph  the lengths as a track for genome browsers\n"
                   "  plot.svg     a picture of the lengths and of what is novel\n",
    .examples = "  echo ACGT | msfs query genomes.msx\n"
                "  msfs query --view summary.tsv --min-length 31 genomes.msx reads.fq.gz\n"
                "  msfs query --view gaps.bed --min-length 31 genomes.msx strain.fa > novel.bed\n",
    .options =
        {
            [OPTION_VIEW] = {"view", 0, "V", .help = "what to print (default: ms)"},
            [OPTION_MIN_LENGTH] = {"min-length", 0, "L",
                                   .help = "ignore MEMs shorter than L in mems.bed, mems.paf, gaps.bed, the counts of "
                                           "summary.tsv and what plot.svg calls novel (default: 1)"},
            [OPTION_ENGINE] =
                {"engine", 0, "E",
                 .help = "search with suffixient, ball, skyline or grid (default: the fastest that the index has)"},
            [OPTION_INPUT] = {"input", 0, "raw", .help = "take each FILE as one pattern, line ends and all"},
            [OPTION_THREADS] = {"threads", 't', "N", .help = "use N threads (default: the usable cores)"},
            [OPTION_TIMING] = {"timing", 0, NULL,
                               .help = "say how long the steps took that more threads cannot speed up"},
        },
    .run = run,
};
