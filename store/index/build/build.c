#include "store/index/build/build.h"

#include "core/base/cancel.h"
#include "core/base/minmax.h"
#include "store/index/build/inputs.h"
#include "store/index/build/shard_input.h"
#include "store/index/index.h"
#include "store/system/numbers.h"
#include "store/system/resources.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>

enum {
    /* Of thousands of files, most may have the same flaw. */
    MOST_INPUT_WARNINGS = 5,
    /* What opening a catalog takes, with short headers. */
    CATALOG_BYTES_PER_RECORD = 128,
};

struct index_build {
    const struct index_build_options *options;
    const struct build_messages *messages;
    struct build_options core;
    struct build_inputs inputs;
    struct alphabet_choice choice;
    char default_output[PATH_MAX];
    struct output output;
    struct shard_writer writer;
    size_t input_warnings;
};

/* The rest is left to the kernel's caches and to other processes. */
static uint64_t default_memory(void) {
    uint64_t memory = usable_memory();
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) {
        memory = min_u64(memory, limit.rlim_cur);
    }
    return memory / 5 * 4;
}

static bool list_inputs(struct index_build *build, struct error *error) {
    const struct index_build_options *options = build->options;
    bool as_bytes = options->alphabet_given && options->core.alphabet == ALPHABET_BYTES;
    return build_inputs_list(&build->inputs, options->inputs, options->input_count, options->files_from, as_bytes,
                             error);
}

/* An index among the inputs stands in for the flags that it was built with. *first is the first one's path, or NULL. */
static bool inherit_options(struct index_build *build, const char **first, struct error *error) {
    struct alphabet_choice *choice = &build->choice;
    *first = NULL;
    for (size_t i = 0; i < build->inputs.files.count; i++) {
        if (build->inputs.indexes[i].count == 0) {
            continue;
        }
        const char *path = build->inputs.files.paths[i];
        const struct text_shape *shape = &build->inputs.indexes[i].items[0].manifest.shape;
        *first = *first ? *first : path;
        if (choice->state == CHOICE_OPEN) {
            /* Any file can be bytes, while one that plainly is of another alphabet than dna or protein is a slip. */
            *choice = (struct alphabet_choice){shape->alphabet == ALPHABET_BYTES ? CHOICE_GIVEN : CHOICE_GUESSED,
                                               shape->alphabet};
            build->writer.alphabet_guessed = false;
        }
        if (shape->alphabet != choice->alphabet && !build->options->alphabet_given) {
            return error_set(error, EBADMSG, "%s is an index of %s and %s one of %s, so they cannot be joined", *first,
                             alphabet_name(choice->alphabet), path, alphabet_name(shape->alphabet));
        }
        if (shape->alphabet != choice->alphabet && shape->alphabet == ALPHABET_BYTES) {
            return error_set(error, EBADMSG,
                             "%s is an index of bytes, not of sequences; 'msfs extract' gives its files back", path);
        }
        build->core.both_strands |= shape->both_strands && choice->alphabet == ALPHABET_DNA;
    }
    return true;
}

static bool name_output(struct index_build *build, struct error *error) {
    const struct index_build_options *options = build->options;
    if (options->output) {
        return output_init(&build->output, options->output, error);
    }
    const char *first = options->input_count > 0 ? options->inputs[0] : build->inputs.files.paths[0];
    size_t size;
    const char *stem = path_stem(first, &size);
    if (size == 0 || stem[0] == '.' || stem[0] == '/') {
        return error_set(error, EINVAL, "an index cannot be named after '%s'; name it with -o", first);
    }
    return path_format(build->default_output, error, "%.*s" INDEX_SUFFIX, (int)size, stem) &&
           output_init(&build->output, build->default_output, error);
}

/* Two slips in adding to a directory of shards. They are told first, while the build can still be stopped. */
static bool prepare_output(struct index_build *build, struct error *error) {
    struct output *output = &build->output;
    if (!build_inputs_check_output(&build->inputs, build->options->files_from, output, error) ||
        !output_prepare(output, error)) {
        return false;
    }
    if (!build->inputs.replaced && output_drops_added_shards(output)) {
        build_warning(build->messages,
                      "this build will replace all the shards in %s; to add one instead, give -o %s/NAME" INDEX_SUFFIX,
                      output->given, output->given);
    }
    if (output_lies_among_shards(output) && !output_joins_shards(output)) {
        build_warning(build->messages,
                      "%s will be no part of the index %s, whose shards are its *" INDEX_SUFFIX " files", output->given,
                      output->directory);
    }
    return true;
}

static bool lies_under(const char *path, const char *top) {
    size_t size = strlen(top);
    return strncmp(path, top, size) == 0 && (path[size] == '\0' || path[size] == '/');
}

/* A shard that disagrees with those beside it would break an index that may be in use. */
static bool check_neighbours(const struct index_build *build, struct error *error) {
    const struct output *output = &build->output;
    const struct text_shape shape = {build->core.alphabet, build->core.both_strands, 0};
    struct shard_files files = {0};
    struct error ignored;
    shard_files_list(&files, output->directory, &ignored);
    unsigned common = 0;
    bool alone = true;
    bool done = true;
    for (size_t i = 0; done && i < files.count; i++) {
        struct shard_file *file = &files.items[i];
        if (!lies_under(file->path + strlen(output->directory) + 1, output->name) &&
            shard_file_survey(file, &ignored)) {
            done = shard_file_agrees(file, output->given, &shape, error);
            common = alone ? file->manifest.engines : common & file->manifest.engines;
            alone = false;
        }
    }
    shard_files_free(&files);
    char names[ENGINES_TEXT_SIZE];
    if (done && common && !(common & build->core.engines)) {
        return error_set(error, EBADMSG, "%s would have no engine in common with the other shards; give --engine %s",
                         output->given, format_engines(common, names));
    }
    if (done && (common & ~build->core.engines)) {
        build_warning(build->messages, "%s will lose an engine that its other shards have; --engine %s keeps them all",
                      output->directory, format_engines(common, names));
    }
    return done;
}

/* Once the alphabet is known, from the user or from the content of the file at `path`. */
static bool settle_alphabet(struct index_build *build, const char *path, struct error *error) {
    enum alphabet alphabet = build->core.alphabet = build->choice.alphabet;
    if (build->core.both_strands && alphabet != ALPHABET_DNA) {
        return path ? error_set(error, EINVAL,
                                "%s reads as %s, and --both-strands is for dna; --alphabet dna overrides that", path,
                                alphabet_name(alphabet))
                    : error_set(error, EINVAL, "--both-strands is for dna, not %s", alphabet_name(alphabet));
    }
    return !output_joins_shards(&build->output) || check_neighbours(build, error);
}

static bool add_file(struct index_build *build, const char *path, struct error *error) {
    bool undecided = build->choice.state == CHOICE_OPEN;
    struct source source = source_path(path);
    struct reader *reader = reader_open_text(&source, &build->choice, error);
    uint64_t records = build->writer.tally.records;
    bool done =
        reader &&
        (!undecided || build->choice.state == CHOICE_OPEN || settle_alphabet(build, input_label(path), error)) &&
        writer_add_input(&build->writer, reader, path, error);
    const char *warning = done ? reader_warning(reader) : NULL;
    bool empty = done && build->writer.tally.records == records && build->inputs.files.count > 1;
    if ((warning || empty) && ++build->input_warnings <= MOST_INPUT_WARNINGS) {
        build_warning(build->messages, "%s%s", empty ? input_label(path) : warning, empty ? " is empty" : "");
    }
    reader_close(reader);
    return done;
}

static bool add_index(struct index_build *build, size_t input, struct error *error) {
    const struct shard_files *index = &build->inputs.indexes[input];
    const struct shard_file *after = input + 1 < build->inputs.files.count ? index[1].items : NULL;
    bool done = true;
    for (size_t i = 0; done && i < index->count; i++) {
        done = shard_input_add(&build->writer, &index->items[i], i + 1 < index->count ? &index->items[i + 1] : after,
                               error);
    }
    return done;
}

static void warn_of_lost_engines(const struct index_build *build) {
    unsigned engines = build->core.engines;
    for (size_t i = 0; i < build->inputs.files.count; i++) {
        const struct shard_files *index = &build->inputs.indexes[i];
        engines |= index->count > 0 ? index->items[0].manifest.engines : 0;
    }
    char names[ENGINES_TEXT_SIZE];
    if (build->inputs.replaced && !build->options->core.engines && engines != build->core.engines) {
        build_warning(build->messages, "%s will have only the default engine; --engine %s keeps those that it has",
                      build->output.given, format_engines(engines, names));
    }
}

static void warn_of_text(const struct index_build *build) {
    const struct text_tally *tally = &build->writer.tally;
    const struct file_list *files = &build->inputs.files;
    if (build->input_warnings > MOST_INPUT_WARNINGS) {
        size_t more = build->input_warnings - MOST_INPUT_WARNINGS;
        build_warning(build->messages, "left out the warnings about %zu more input%s", more, plural(more));
    }
    if (files->skipped > 0) {
        build_warning(build->messages, "skipped %zu file%s not named as sequences, such as %s; name a file to index it",
                      files->skipped, plural(files->skipped), files->first_skipped);
    }
    if (tally->gaps > 0) {
        build_warning(build->messages,
                      "the text has %" PRIu64 " alignment gap%s ('-' or '.'), which no match crosses; "
                      "'seqkit seq -g' removes them",
                      tally->gaps, plural(tally->gaps));
    } else if (tally->unmatched > tally->length / 2) {
        build_warning(build->messages, "%" PRIu64 " of the text's %" PRIu64 " symbols match nothing in the alphabet %s",
                      tally->unmatched, tally->length, alphabet_name(build->core.alphabet));
    }
}

static bool read_text(struct index_build *build, struct error *error) {
    const struct file_list *files = &build->inputs.files;
    build->writer.bytes_total = build->inputs.bytes;
    build_inputs_warn_of_repeats(&build->inputs, build->messages);
    warn_of_lost_engines(build);
    for (size_t i = 0; i < files->count; i++) {
        if (!(build->inputs.indexes[i].count > 0 ? add_index(build, i, error)
                                                 : add_file(build, files->paths[i], error))) {
            return false;
        }
    }
    if (build->writer.tally.length == 0) {
        return error_set(error, EBADMSG, "%s%s: the text is empty", input_label(files->paths[0]),
                         files->count > 1 ? " and the other inputs" : "");
    }
    writer_announce(&build->writer);
    warn_of_text(build);
    return true;
}

/* Names are settled by opening the index, together with any shards beside it. */
static void warn_of_names(const struct index_build *build) {
    const char *path = output_joins_shards(&build->output) ? build->output.directory : build->output.given;
    struct error error;
    struct index_info *info = index_info_read(path, &error);
    bool affordable = info && info->records <= build->core.memory / CATALOG_BYTES_PER_RECORD;
    struct index *index =
        affordable ? index_open(path, &(struct index_open_options){.parts = INDEX_CATALOG}, &error) : NULL;
    const struct catalog *catalog = index ? index_get_catalog(index) : NULL;
    if (info && !affordable) {
        build_note(build->messages, "too many records to count their repeated names within the memory limit");
    } else if (!catalog) {
        build_warning(build->messages, "%s", error.message);
    } else if (catalog->renamed > 0) {
        build_warning(build->messages, "renamed %" PRIu64 " record%s with a duplicate name; the first is now %s",
                      catalog->renamed, plural(catalog->renamed), catalog_name(catalog, catalog->first_renamed));
    }
    index_close(index);
    index_info_free(info);
}

static void describe_result(const struct index_build *build) {
    struct error ignored;
    struct index_info *info = index_info_read(build->output.path, &ignored);
    if (info) {
        char size[SIZE_TEXT_SIZE];
        build_note(build->messages, "wrote %s: %" PRIu64 " symbol%s in %" PRIu64 " record%s, %zu shard%s, %s on disk",
                   build->output.given, info->length, plural(info->length), info->records, plural(info->records),
                   info->shards, plural(info->shards), format_size(info->bytes, size));
    }
    index_info_free(info);
}

bool index_build(const struct index_build_options *options, struct error *error) {
    struct index_build *build = calloc(1, sizeof *build);
    if (!build) {
        return error_memory(error);
    }
    build->options = options;
    build->messages = &options->messages;
    build->core = options->core;
    build->core.engines = options->core.engines ? options->core.engines : 1U << ENGINE_SUFFIXIENT;
    build->core.threads = max_u64(options->core.threads, 1);
    build->core.memory = options->core.memory ? options->core.memory : default_memory();
    build->choice =
        (struct alphabet_choice){options->alphabet_given ? CHOICE_GIVEN : CHOICE_OPEN, options->core.alphabet};
    build->writer = (struct shard_writer){.options = &build->core,
                                          .messages = build->messages,
                                          .output = &build->output,
                                          .alphabet_guessed = !options->alphabet_given};

    const char *first_index;
    bool done = list_inputs(build, error) && inherit_options(build, &first_index, error) && name_output(build, error) &&
                prepare_output(build, error) &&
                (build->choice.state == CHOICE_OPEN ||
                 settle_alphabet(build, options->alphabet_given ? NULL : first_index, error)) &&
                read_text(build, error) && writer_finish(&build->writer, error) && cancel_check(error) &&
                build_inputs_check_unchanged(&build->inputs, &build->output, error) &&
                output_commit(&build->output, error);
    writer_free(&build->writer);
    output_close(&build->output);
    if (done) {
        warn_of_names(build);
        describe_result(build);
    }
    build_inputs_free(&build->inputs);
    free(build);
    return done;
}

void index_build_abandon(const struct index_build_options *options) {
    struct output output;
    struct error ignored;
    if (!options->output) {
        workspaces_abandon(".");
    } else if (output_init(&output, options->output, &ignored)) {
        workspaces_abandon(output.directory);
    }
}
