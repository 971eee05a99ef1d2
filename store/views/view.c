#include "store/views/view.h"

#include "core/base/minmax.h"
#include "store/index/occurrences.h"
#include "store/views/ms_segment.h"
#include "store/views/occurrences/passes.h"
#include "store/views/plot.h"
#include "store/views/printer.h"
#include "store/views/reads.h"

enum {
    /* Large enough that a write's overhead is small, and small enough to be written from the cache. */
    DRAIN_SIZE = 128 << 10,
    READS_OPTIONS = 1U << VIEW_OPTION_MIN_COVERED | 1U << VIEW_OPTION_PAIRS,
};

#define NEEDS_HITS (NEEDS_POSITION | NEEDS_OCCURRENCES)

const struct view_type view_types[VIEW_COUNT] = {
    [VIEW_MS] = {"ms", "for each position, the length of the longest match from there", NEEDS_LENGTHS,
                 .print = print_ms, .size = size_of_ms},
    [VIEW_MS_U32] = {"ms.u32", "the same as little-endian 32-bit integers", NEEDS_LENGTHS, .print = print_ms_u32,
                     .size = size_of_ms_u32},
    [VIEW_POSITIONS] = {"positions", "for each position, where in the text that match lies",
                        NEEDS_LENGTHS | NEEDS_POSITION, .print = print_positions},
    [VIEW_MEMS_BED] = {"mems.bed", "the maximal exact matches (MEMs), as BED6", NEEDS_POSITION,
                       .print = print_mems_bed},
    [VIEW_MEMS_PAF] = {"mems.paf", "the same as PAF", NEEDS_POSITION | NEEDS_PATTERN_LENGTH, .print = print_mems_paf},
    [VIEW_GAPS_BED] = {"gaps.bed", "the stretches that no MEM covers: the novel sequence", .print = print_gaps},
    [VIEW_SUMMARY] = {"summary.tsv", "a row per pattern: name length mems longest mean_ms covered", NEEDS_LENGTHS,
                      .print = print_summary, .advance = advance_summary},
    [VIEW_BEDGRAPH] = {"ms.bedgraph", "the lengths as a track for genome browsers", NEEDS_LENGTHS,
                       .print = print_bedgraph, .advance = advance_bedgraph},
    [VIEW_PLOT] = {"plot.svg", "a picture of the lengths and of what is novel", NEEDS_LENGTHS, .pass = &plot_pass},
    [VIEW_HITS_MEMS] = {"hits/mems.tsv", "how often each MEM occurs, and with --max-hits, where", NEEDS_HITS,
                        1U << VIEW_OPTION_MAX_HITS | 1U << VIEW_OPTION_MAX_COUNT, .pass = &hits_mems_pass},
    [VIEW_HITS_MATCHES] = {"hits/matches.paf", "every match that cannot be extended at its place in the text",
                           NEEDS_HITS | NEEDS_PATTERN_LENGTH, .pass = &hits_matches_pass},
    [VIEW_GENOMES_COVERAGE] = {"genomes/coverage.tsv", "how much of each pattern each genome covers", NEEDS_HITS,
                               1U << VIEW_OPTION_BY, .pass = &genomes_coverage_pass},
    [VIEW_GENOMES_BEST] = {"genomes/best.tsv", "a row per pattern: the genome that covers most of it", NEEDS_HITS,
                           1U << VIEW_OPTION_BY, .pass = &genomes_best_pass},
    [VIEW_GENOMES_CONSERVATION] = {"genomes/conservation.bedgraph", "how many genomes cover each position", NEEDS_HITS,
                                   1U << VIEW_OPTION_BY, .pass = &genomes_conservation_pass},
    [VIEW_GENOMES_PLOT] = {"genomes/plot.svg", "a heat map of which genomes lack which parts", NEEDS_HITS,
                           1U << VIEW_OPTION_BY, .pass = &genomes_plot_pass},
    [VIEW_READS_MATCHED] = {"reads/matched", "the reads that match, as msfs filter prints them",
                            NEEDS_RECORDS | NEEDS_POSITION, READS_OPTIONS, .pass = &reads_pass},
    [VIEW_READS_UNMATCHED] = {"reads/unmatched", "the other reads", NEEDS_RECORDS | NEEDS_POSITION, READS_OPTIONS,
                              .pass = &reads_pass},
};

bool view_parse(const char *name, enum view_id *id) {
    for (int i = 0; i < VIEW_COUNT; i++) {
        if (strcmp(name, view_types[i].name) == 0) {
            *id = i;
            return true;
        }
    }
    return false;
}

bool view_takes(enum view_id id, enum view_option_id option) {
    unsigned common = 1U << VIEW_OPTION_MIN_LENGTH | 1U << VIEW_OPTION_ENGINE | 1U << VIEW_OPTION_INPUT;
    return (common | view_types[id].options) & 1U << option;
}

bool view_resolve(enum view_id id, const struct index_info *info, struct view_options *options, struct error *error) {
    for (int option = 0; option < VIEW_OPTION_COUNT; option++) {
        if (!view_takes(id, option)) {
            *view_options_member(options, option) = 0;
        }
    }
    enum engine_id engine;
    if (!index_info_choose_engine(info, view_options_engine(options), &engine, error)) {
        return false;
    }
    options->engine = engine + 1;
    if (view_types[id].needs & NEEDS_OCCURRENCES) {
        return index_info_choose_min_length(info, &options->min_length, error);
    }
    if (!(view_types[id].needs & NEEDS_RECORDS)) {
        options->min_length = max_u64(options->min_length, 1);
    }
    return true;
}

enum index_parts view_index_parts(enum view_id id) {
    if (view_types[id].needs & NEEDS_OCCURRENCES) {
        return INDEX_ALL | INDEX_OCCURRENCES;
    }
    return view_types[id].needs & NEEDS_POSITION ? INDEX_ALL : INDEX_ENGINE;
}

struct index *view_open_index(const char *path, enum view_id id, struct view_options *options, unsigned threads,
                              bool mapped, struct error *error) {
    struct index_info *info = index_info_read(path, error);
    bool able = info && view_resolve(id, info, options, error);
    index_info_free(info);
    struct index_open_options open = {view_index_parts(id) | (mapped ? INDEX_MAPPED : 0), view_options_engine(options),
                                      threads};
    struct index *index = able ? index_open(path, &open, error) : NULL;
    /* The files may have been replaced meanwhile. */
    if (index && !view_resolve(id, index_get_info(index), options, error)) {
        index_close(index);
        return NULL;
    }
    return index;
}

struct search_options view_search_options(enum view_id id, uint32_t min_length) {
    return (struct search_options){
        .min_length = view_types[id].needs & NEEDS_LENGTHS ? 1 : min_length,
        .positions = view_types[id].needs & NEEDS_POSITION,
    };
}

static void turn_to(struct view_printer *printer, const struct piece *piece, const struct view_state *state) {
    const struct block *block = printer->block;
    printer->piece = piece;
    printer->name = block->names + piece->name_from;
    printer->mems = piece_mems(block, piece);
    printer->mems_end = block->mems + piece->mems_end;
    printer->state = piece->from > 0 ? *state : (struct view_state){0};
}

void view_advance(const struct view *view, struct view_state *state, const struct block *block) {
    struct view_printer printer = {.view = view, .block = block};
    if (view_types[view->id].advance && !piece_is_last(block->pieces)) {
        turn_to(&printer, block->pieces, state);
        view_types[view->id].advance(&printer);
    }
    *state = printer.state;
}

bool view_hand_on_state(const struct view *view, struct view_state *state, const struct block *block,
                        struct query_turn *turn, struct error *error) {
    struct buffer *kept = &query_turn_buffers(turn)[1];
    kept->size = 0;
    if (!buffer_append(kept, state, sizeof *state, error)) {
        return false;
    }
    view_advance(view, state, block);
    return true;
}

struct view_state view_state_of_turn(const struct block *block, struct query_turn *turn) {
    struct view_state state = {0};
    if (block->pieces[0].from > 0) {
        memcpy(&state, query_turn_buffers(turn)[1].data, sizeof state);
    }
    return state;
}

uint8_t *printer_refill(struct view_printer *printer, uint8_t *at, size_t size) {
    const struct view_output *output = printer->output;
    struct buffer *buffer = output->buffer;
    buffer->size = at - buffer->data;
    if (output->drain && buffer->size > DRAIN_SIZE && !output->drain(output->context, buffer, printer->error)) {
        return NULL;
    }
    if (!buffer_reserve(buffer, size, printer->error)) {
        return NULL;
    }
    printer->limit = buffer->data + buffer->capacity;
    return buffer->data + buffer->size;
}

bool view_print(const struct view *view, const struct view_state *state, const struct block *block,
                const struct view_output *output, struct error *error) {
    struct buffer *buffer = output->buffer;
    if (!buffer_reserve(buffer, ROW_ROOM, error)) {
        return false;
    }
    struct view_printer printer = {.view = view, .output = output, .error = error, .block = block};
    printer.limit = buffer->data + buffer->capacity;
    uint8_t *at = buffer->data + buffer->size;
    for (size_t i = 0; i < block->count; i++) {
        turn_to(&printer, &block->pieces[i], state);
        at = view_types[view->id].print(&printer, at);
        if (!at) {
            return false;
        }
    }
    buffer->size = at - buffer->data;
    return true;
}

static bool count_and_drop(void *context, struct buffer *buffer, struct error *error) {
    (void)error;
    *(uint64_t *)context += buffer->size;
    buffer->size = 0;
    return true;
}

bool view_size(const struct view *view, const struct view_state *state, const struct block *block,
               struct buffer *scratch, uint64_t *size, struct error *error) {
    *size = 0;
    if (!view_types[view->id].size) {
        struct view_output output = {.buffer = scratch, .drain = count_and_drop, .context = size};
        scratch->size = 0;
        return view_print(view, state, block, &output, error) && count_and_drop(size, scratch, error);
    }
    struct view_printer printer = {.block = block};
    for (const struct piece *piece = block->pieces; piece < block->pieces + block->count; piece++) {
        turn_to(&printer, piece, state);
        *size += view_types[view->id].size(&printer);
    }
    return true;
}
