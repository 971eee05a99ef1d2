/*
 * The index loader, and all that runs on what it loads. The first two bytes pick a sound index, an engine and a kind of
 * damage, and the rest are edits. With stale checksums the answers must be the sound index's or an error. With valid
 * ones they may be anything, but there must be no crash and no hang.
 */
#include "core/base/minmax.h"
#include "store/genomes/genomes.h"
#include "store/index/build/build.h"
#include "store/index/fasta.h"
#include "store/query/pipeline.h"
#include "store/views/stream.h"
#include "tests/fuzz/damage.h"
#include "tests/fuzz/fuzz.h"
#include "tests/random.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum {
    /* Both strands of dna, and then one strand of each alphabet. */
    SPECIMENS = 1 + ALPHABET_COUNT,
    MIN_LENGTHS = 2,
    RECORD_LENGTH = 400,
    RECORDS = 6,
    /* Damage may claim any sizes, so only so much is read from each end. */
    READ_LIMIT = 512,
};

struct specimen {
    struct sound_file file;
    struct buffer query;
    struct buffer answers[ENGINE_COUNT][MIN_LENGTHS];
};

static struct specimen specimens[SPECIMENS];
static char directory[4096];
static char index_path[sizeof directory + 16];

struct all_views {
    const struct index *index;
    uint32_t min_length;
    struct view_state states[VIEW_PLOT];
    struct buffer *out;
};

static bool print_views(void *context, const struct block *block, struct query_turn *turn, struct error *error) {
    (void)turn;
    struct all_views *printer = context;
    for (enum view_id id = 0; id < VIEW_PLOT; id++) {
        /* These two cost a row for each symbol, and use nothing that the others do not. */
        if (id == VIEW_POSITIONS || id == VIEW_BEDGRAPH) {
            continue;
        }
        struct view view = view_on(printer->index, id, &(struct view_options){.min_length = printer->min_length});
        REQUIRE(view_print(&view, &printer->states[id], block, &(struct view_output){.buffer = printer->out}, error));
        view_advance(&view, &printer->states[id], block);
    }
    return true;
}

static bool search(const struct index *index, const struct buffer *query, uint32_t min_length, struct buffer *out,
                   struct error *error) {
    struct all_views printer = {.index = index, .min_length = min_length, .out = out};
    struct source source = source_memory(NULL, query->data, query->size);
    struct query_options options = {.search = {min_length, true}, .lengths_first = true};
    struct query_consumer consumer = {.consume = print_views, .context = &printer};
    struct query_pool *pool = query_pool_new(index, 0, error);
    bool ok = pool && query_run(pool, &source, &options, &consumer, NULL, error);
    query_pool_free(pool);
    return ok;
}

static bool append_bytes(void *out, const uint8_t *bytes, size_t size, struct error *error) {
    return buffer_append(out, bytes, size, error);
}

/* The other views of every occurrence use nothing of an index that these do not. */
static bool search_occurrences(const struct index *index, const struct buffer *query, struct buffer *out,
                               struct error *error) {
    static const enum view_id ids[] = {VIEW_HITS_MEMS, VIEW_HITS_MATCHES, VIEW_GENOMES_COVERAGE};
    struct source source = source_memory(NULL, query->data, query->size);
    struct query_pool *pool = query_pool_new(index, 1, error);
    bool ok = pool;
    for (size_t i = 0; ok && i < sizeof ids / sizeof *ids; i++) {
        struct view_options options = {.min_length = 20, .max_hits = 5, .by = BY_FILE};
        ok = view_resolve(ids[i], index_get_info(index), &options, error);
        struct view view = view_on(index, ids[i], &options);
        struct view_stream *stream =
            ok ? view_stream_new(pool, &view, &(struct query_options){0}, append_bytes, out, error) : NULL;
        ok = stream && view_stream_add(stream, &source, error);
        view_stream_free(stream);
    }
    query_pool_free(pool);
    return ok;
}

static void extract_records(const struct index *index, struct buffer *out, struct error *error) {
    const struct catalog *catalog = index_get_catalog(index);
    for (uint64_t record = 0; record < min_u64(catalog->records, READ_LIMIT); record++) {
        uint64_t length = catalog_length(catalog, record);
        size_t count = min_u64(length, READ_LIMIT);
        REQUIRE(
            buffer_printf(out, error, "%s %s", catalog_name(catalog, record), catalog_description(catalog, record)));
        REQUIRE(buffer_reserve(out, count, error));
        index_extract(index, record, length - count, count, out->data + out->size);
        out->size += count;
    }
}

static void read_fasta(const struct index *index, struct buffer *out, struct error *error) {
    struct fasta_layout *layout = fasta_layout_new(index, error);
    REQUIRE(layout);
    for (enum fasta_file file = FASTA_TEXT; file <= FASTA_FAI; file++) {
        REQUIRE(buffer_reserve(out, READ_LIMIT, error));
        out->size += fasta_layout_read(layout, file, 0, READ_LIMIT, out->data + out->size);
    }
    fasta_layout_free(layout);
}

/* Append to `out` all that a user could get from the index at index_path. */
static bool use_index(const struct specimen *specimen, enum engine_id engine, bool long_only, struct buffer *out,
                      struct error *error) {
    struct index *index = index_open(index_path, &(struct index_open_options){INDEX_ALL, engine, 1}, error);
    if (!index) {
        return false;
    }
    const struct index_info *info = index_get_info(index);
    REQUIRE(index_info_json(info, out, error) && index_info_text(info, out, error));
    extract_records(index, out, error);
    if (info->alphabet != ALPHABET_BYTES) {
        read_fasta(index, out, error);
    }
    bool ok = search(index, &specimen->query, long_only ? 20 : 1, out, error) &&
              (!long_only || search_occurrences(index, &specimen->query, out, error));
    index_close(index);
    return ok;
}

/* Records that nearly repeat, with a name used twice, unknown letters and a periodic stretch; and patterns like them.
 */
static void make_text(enum alphabet alphabet, FILE *text, struct buffer *query) {
    uint64_t seed = alphabet;
    unsigned size = alphabet == ALPHABET_BYTES ? 26 : alphabet_size(alphabet);
    unsigned first = alphabet == ALPHABET_BYTES ? 'a' : 0;
    char letters[RECORD_LENGTH];
    for (size_t i = 0; i < RECORD_LENGTH; i++) {
        letters[i] = (char)alphabet_letter(alphabet, first + (i < 60 ? i % 2 : random_below(&seed, size)));
    }
    for (int record = 0; record < RECORDS; record++) {
        for (int change = 0; change < 3; change++) {
            letters[random_below(&seed, RECORD_LENGTH)] =
                (char)alphabet_letter(alphabet, first + random_below(&seed, size + 1));
        }
        fprintf(text, ">r%d copy\n%.*s\n", record % 4, record == 2 ? 0 : RECORD_LENGTH - record, letters);
        struct error error;
        size_t from = random_below(&seed, RECORD_LENGTH - 80);
        REQUIRE(buffer_printf(query, &error, "%.40s%.*s\n", letters + from, 10 * record, letters + 30));
    }
    fputs(">last\nNNRY-A\n", text);
}

static void make_specimen(struct specimen *specimen, enum alphabet alphabet, bool both_strands) {
    char text_path[sizeof index_path];
    snprintf(text_path, sizeof text_path, "%s/text.fa", directory);
    FILE *text = fopen(text_path, "w");
    REQUIRE(text);
    make_text(alphabet, text, &specimen->query);
    REQUIRE(fclose(text) == 0);
    struct index_build_options options = {
        .inputs = (const char *[]){text_path},
        .input_count = 1,
        .output = index_path,
        .alphabet_given = true,
        .core = {.alphabet = alphabet,
                 .both_strands = both_strands,
                 .engines = (1 << ENGINE_COUNT) - 1,
                 .handover = 45},
    };
    struct error error;
    REQUIRE(index_build(&options, &error) && unlink(text_path) == 0);
    sound_file_read(&specimen->file, index_path);
    for (enum engine_id engine = 0; engine < ENGINE_COUNT; engine++) {
        for (int long_only = 0; long_only < MIN_LENGTHS; long_only++) {
            REQUIRE(use_index(specimen, engine, long_only, &specimen->answers[engine][long_only], &error));
        }
    }
}

static void remove_directory(void) {
    unlink(index_path);
    rmdir(directory);
}

static void make_specimens(void) {
    const char *temporary = getenv("TMPDIR");
    snprintf(directory, sizeof directory, "%s/msfs-fuzz-XXXXXX", temporary ? temporary : "/tmp");
    REQUIRE(mkdtemp(directory) && atexit(remove_directory) == 0);
    snprintf(index_path, sizeof index_path, "%s/index.msx", directory);
    for (int i = 0; i < SPECIMENS; i++) {
        make_specimen(&specimens[i], i % ALPHABET_COUNT, i == ALPHABET_COUNT);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!directory[0]) {
        make_specimens();
    }
    if (size < 2) {
        return 0;
    }
    const struct specimen *specimen = &specimens[data[0] % SPECIMENS];
    enum engine_id engine = data[0] / SPECIMENS % ENGINE_COUNT;
    bool long_only = data[0] & 0x80;
    enum damage damage = min_u64(data[1] % 8, DAMAGE_COUNT - 1);
    sound_file_damage(&specimen->file, damage, data + 2, size - 2, index_path);

    struct error error;
    struct buffer answer = {0};
    const struct buffer *sound = &specimen->answers[engine][long_only];
    if (!use_index(specimen, engine, long_only, &answer, &error)) {
        REQUIRE(error.code != ENOMEM && error.message[0]);
    } else if (damage == DAMAGE_FILE) {
        REQUIRE(answer.size == sound->size && memcmp(answer.data, sound->data, sound->size) == 0);
    }
    buffer_free(&answer);
    /* Verifying opens every engine, so it is done for only some inputs. */
    if (data[1] >= 0xc0 && !index_verify(index_path, NULL, &error)) {
        REQUIRE(error.code != ENOMEM && error.message[0]);
    }
    return 0;
}
