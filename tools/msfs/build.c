#include "store/index/build/build.h"
#include "core/engines/engines.h"
#include "tools/msfs/command.h"
#include "tools/msfs/progress_line.h"

#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>

enum {
    OPTION_OUTPUT,
    OPTION_ALPHABET,
    OPTION_BOTH_STRANDS,
    OPTION_ENGINE,
    OPTION_LAYOUT,
    OPTION_OCCURRENCES,
    OPTION_THREADS,
    OPTION_MEMORY,
    OPTION_FILES_FROM,
    OPTION_ROUTE,
    OPTION_HANDOVER,
};

static unsigned parse_engines(const struct arguments *arguments) {
    const char *names[ENGINE_COUNT];
    for (int id = 0; id < ENGINE_COUNT; id++) {
        names[id] = engine_name(id);
    }
    unsigned engines = 0;
    for (char *rest = arguments->values[OPTION_ENGINE], *word; (word = strsep(&rest, ","));) {
        engines |= 1U << option_word(arguments, OPTION_ENGINE, word, names, ENGINE_COUNT);
    }
    return engines;
}

static uint32_t parse_occurrences(const struct arguments *arguments) {
    const char *value = arguments->values[OPTION_OCCURRENCES];
    if (value && strcmp(value, "none") == 0) {
        return OCCURRENCES_NONE;
    }
    return option_count(arguments, OPTION_OCCURRENCES, 1, OCCURRENCES_NONE - 1, OCCURRENCES_DEFAULT);
}

static struct build_options parse_core_options(const struct arguments *arguments) {
    const char *alphabets[ALPHABET_COUNT];
    for (int id = 0; id < ALPHABET_COUNT; id++) {
        alphabets[id] = alphabet_name(id);
    }
    static const char *const route_names[] = {"suffix-array", "prefix-free"};
    static const enum route routes[] = {ROUTE_SUFFIX_ARRAY, ROUTE_PREFIX_FREE, ROUTE_CHEAPER};
    const char *const layout_names[] = {layout_name(LAYOUT_COMPACT), layout_name(LAYOUT_FLAT)};
    static const enum layout layouts[] = {LAYOUT_COMPACT, LAYOUT_FLAT, LAYOUT_DEFAULT};
    struct build_options options = {
        .alphabet = option_choice(arguments, OPTION_ALPHABET, alphabets, ALPHABET_COUNT, ALPHABET_DNA),
        .both_strands = arguments->values[OPTION_BOTH_STRANDS],
        .engines = parse_engines(arguments),
        .layout = layouts[option_choice(arguments, OPTION_LAYOUT, layout_names, 2, 2)],
        .occurrences = parse_occurrences(arguments),
        .threads = option_threads(arguments, OPTION_THREADS),
        .route = routes[option_choice(arguments, OPTION_ROUTE, route_names, 2, 2)],
        .memory = option_size(arguments, OPTION_MEMORY, 0),
        .handover = option_count(arguments, OPTION_HANDOVER, 1, UINT32_MAX, 0),
    };
    if (options.both_strands && options.alphabet != ALPHABET_DNA) {
        usage_error(arguments, "--both-strands is for dna, not %s", alphabets[options.alphabet]);
    }
    if (arguments->values[OPTION_MEMORY] && options.memory == 0) {
        usage_error(arguments, "--memory must be more than 0");
    }
    if (options.occurrences != OCCURRENCES_DEFAULT && options.occurrences != OCCURRENCES_NONE && options.engines &&
        !(options.engines & 1U << ENGINE_SUFFIXIENT)) {
        usage_error(arguments, "--occurrences needs --engine suffixient");
    }
    if (options.layout != LAYOUT_DEFAULT && options.engines && !(options.engines & 1U << ENGINE_SUFFIXIENT)) {
        usage_error(arguments, "--layout is for --engine suffixient");
    }
    if (options.layout == LAYOUT_COMPACT && options.alphabet != ALPHABET_DNA) {
        usage_error(arguments, "--layout compact is for dna, not %s", alphabets[options.alphabet]);
    }
    if (options.handover && !(options.engines & 1U << ENGINE_BALL)) {
        usage_error(arguments, "--handover is for --engine ball");
    }
    return options;
}

static void print_note(void *line, const char *message) {
    progress_line_clear(line);
    report_note("%s", message);
}

static void print_warning(void *line, const char *message) {
    progress_line_clear(line);
    report_warning("%s", message);
}

/* A thread that takes the signals which end a job, so that the build leaves no files behind. */
struct watch {
    const struct index_build_options *options;
    sigset_t signals;
    pthread_t thread;
    /* One of the signals, or 0 if there is no thread. Sent to the thread by this process, it tells it to return. */
    int wake;
    _Atomic bool finished;
};

static void *wait_for_signal(void *context) {
    struct watch *watch = context;
    int number;
    if (sigwait(&watch->signals, &number) == 0 && !watch->finished) {
        index_build_abandon(watch->options);
        pthread_sigmask(SIG_UNBLOCK, &watch->signals, NULL);
        raise(number);
    }
    return NULL;
}

static void watch_start(struct watch *watch) {
    static const int endings[] = {SIGHUP, SIGINT, SIGTERM, SIGXCPU};
    sigemptyset(&watch->signals);
    for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
        /* One that is ignored, as under nohup, stays so. */
        struct sigaction action;
        if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler == SIG_DFL) {
            sigaddset(&watch->signals, endings[i]);
            watch->wake = endings[i];
        }
    }
    pthread_sigmask(SIG_BLOCK, &watch->signals, NULL);
    if (!watch->wake || pthread_create(&watch->thread, NULL, wait_for_signal, watch) != 0) {
        watch->wake = 0;
        pthread_sigmask(SIG_UNBLOCK, &watch->signals, NULL);
    }
}

static void watch_stop(struct watch *watch) {
    watch->finished = true;
    if (watch->wake) {
        pthread_kill(watch->thread, watch->wake);
        pthread_join(watch->thread, NULL);
    }
}

static void prepare_process(void) {
    /* A limit on file size is then a write error, and a closed log no reason to lose the work. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
#ifdef M_MMAP_THRESHOLD
    /* Left to itself, glibc raises this to 32 MiB, and arrays that one phase has freed stay resident in the next. */
    mallopt(M_MMAP_THRESHOLD, 256 << 10);
#endif
}

static enum exit_status run(const struct arguments *arguments) {
    struct progress_line line;
    struct index_build_options options = {
        .inputs = (const char *const *)arguments->operands,
        .input_count = arguments->operand_count,
        .files_from = arguments->values[OPTION_FILES_FROM],
        .output = arguments->values[OPTION_OUTPUT],
        .alphabet_given = arguments->values[OPTION_ALPHABET],
        .core = parse_core_options(arguments),
        .messages = {print_note, print_warning, &line},
    };
    if (options.input_count == 0 && !options.files_from) {
        usage_error(arguments, "INPUT is missing: msfs build INPUT...");
    }
    options.core.progress = progress_line_start(&line);
    prepare_process();

    struct watch watch = {.options = &options};
    struct error error;
    watch_start(&watch);
    bool done = index_build(&options, &error);
    watch_stop(&watch);
    progress_line_clear(&line);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command build_command = {
    .name = "build",
    .summary = "index sequences or other text",
    .operands = "[INPUT...]",
    .description = "Index FASTA, FASTQ or other files, plain or compressed. An INPUT may be a\n"
                   "directory of files, - for standard input, or an index, which stands for the\n"
                   "files that it was built from. The old index stays whole until the new one is\n"
                   "complete.\n"
                   "\n"
                   "A text that does not fit in memory becomes a directory of shards, which is used\n"
                   "like any other index. Build a file into such a directory to add to it.\n",
    .examples = "  msfs build -o indexes/chr1.msx --both-strands haplotypes/*.fa.gz\n"
                "  msfs build -o all.msx --memory 64G --files-from genomes.txt\n"
                "  msfs build -o all.msx all.msx new.fa\n"
                "  msfs build -o pangenome.msx/batch2.msx --both-strands batch2/\n",
    .options =
        {
            [OPTION_OUTPUT] = {"output", 'o', "OUT.msx",
                               .help = "where to write the index (default: the first input's stem plus .msx)"},
            [OPTION_ALPHABET] = {"alphabet", 0, "A", .help = "dna, protein or bytes (default: by the content)"},
            [OPTION_BOTH_STRANDS] = {"both-strands", 0, NULL,
                                     .help = "index the reverse complement too, as reads need (dna only)"},
            [OPTION_ENGINE] = {"engine", 0, "E[,E...]",
                               .help = "any of suffixient (the default), grid, skyline and ball", .list = true},
            [OPTION_LAYOUT] =
                {"layout", 0, "L",
                 .help = "store suffixient as compact (the default for dna) or as flat, which msfs 0.1 can read"},
            [OPTION_OCCURRENCES] = {"occurrences", 0, "L|none",
                                    .help = "record every occurrence of the matches of L symbols or more, for the "
                                            "views in hits/ and genomes/ (default: 19 to 31 for dna, 10 for protein, "
                                            "20 for bytes)"},
            [OPTION_THREADS] = {"threads", 't', "N", .help = "use N threads (default: the usable cores)"},
            [OPTION_MEMORY] = {"memory", 0, "SIZE",
                               .help = "close a shard rather than use more than SIZE, such as 16G (default: "
                                       "80% of the machine's or the job's memory)"},
            [OPTION_FILES_FROM] = {"files-from", 0, "LIST",
                                   .help = "also index the inputs that LIST names, one a line"},
            [OPTION_ROUTE] = {"route", 0, "R",
                              .help = "sort by suffix-array or prefix-free parsing, which give the same index "
                                      "(default: the cheaper)"},
            [OPTION_HANDOVER] = {"handover", 0, "N",
                                 .help = "the pattern length from which ball works as skyline (default: lg z lg lg z)"},
        },
    .run = run,
};
