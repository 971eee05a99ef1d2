/*
 * The ways to print a result (docs/views.md). Each is declared once, in types.c, for the command, the mount, the
 * library and the help. There are two kinds, and store/views/stream.h writes either.
 *
 * Most views are printed block by block. To print or count any block takes only that block and a small state, so many
 * threads may do it at once, and the mount need not keep the bytes:
 *
 *     struct view_state state = {0};
 *     for (each block) {
 *         view_print(view, &state, block, output, error);    // or view_size; or keep `state` and do it later
 *         view_advance(view, &state, block);
 *     }
 *
 * The others are made in one pass over the query (struct view_pass), and the mount keeps their bytes.
 * Everything here is thread-safe.
 */
#pragma once

#include "store/query/pipeline.h"
#include "store/views/options.h"

enum view_id {
    VIEW_MS,
    VIEW_MS_U32,
    VIEW_POSITIONS,
    VIEW_MEMS_BED,
    VIEW_MEMS_PAF,
    VIEW_GAPS_BED,
    VIEW_SUMMARY,
    VIEW_BEDGRAPH,
    VIEW_PLOT,
    VIEW_HITS_MEMS,
    VIEW_HITS_MATCHES,
    VIEW_GENOMES_COVERAGE,
    VIEW_GENOMES_BEST,
    VIEW_GENOMES_CONSERVATION,
    VIEW_GENOMES_PLOT,
    VIEW_READS_MATCHED,
    VIEW_READS_UNMATCHED,
    VIEW_COUNT,
};

/** What a view needs of the search and the index, beyond where its MEMs of min-length lie in the patterns. */
enum view_needs {
    /** The shorter MEMs too, and so every length. */
    NEEDS_LENGTHS = 1 << 0,
    /** One position of each MEM, and the records' names. */
    NEEDS_POSITION = 1 << 1,
    /** A long pattern's length, from its first piece on. */
    NEEDS_PATTERN_LENGTH = 1 << 2,
    /** All occurrences, which an index gives only from some length on, if at all. */
    NEEDS_OCCURRENCES = 1 << 3,
    /** The query's records, as they were written. */
    NEEDS_RECORDS = 1 << 4,
};

struct view_pass;
struct view_printer;

struct view_type {
    /** Such as "mems.bed". What comes before a slash is a subdirectory in the mount. */
    const char *name;
    /** One short line, in lower case, with no final stop. */
    const char *help;
    unsigned needs;
    /** Those that it takes beside min-length, engine and input, as a mask of 1 << id. */
    unsigned options;

    /** For a view that is printed block by block: print one piece (store/views/printer.h). */
    uint8_t *(*print)(struct view_printer *printer, uint8_t *at);
    /** May be NULL. Move the state past one piece. */
    void (*advance)(struct view_printer *printer);
    /** May be NULL. Count what `print` gives, faster than it. */
    uint64_t (*size)(const struct view_printer *printer);

    /** For any other view. */
    const struct view_pass *pass;
};

extern const struct view_type view_types[VIEW_COUNT];

/** False if no view has this name. */
bool view_parse(const char *name, enum view_id *id);

bool view_takes(enum view_id id, enum view_option_id option);

/**
 * Turn the user's options into the view's: drop those that it does not take, choose the engine, and fill in min-length,
 * unless the view has a rule of its own for doing without one.
 * ENOENT, with the command that builds a better index, if this one cannot give what the view needs.
 */
bool view_resolve(enum view_id id, const struct index_info *info, struct view_options *options, struct error *error);

/** What to open an index with. */
enum index_parts view_index_parts(enum view_id id);

/** Open an index for the view, and resolve the options. What it cannot give is refused before anything is loaded. */
struct index *view_open_index(const char *path, enum view_id id, struct view_options *options, unsigned threads,
                              bool mapped, struct error *error);

struct view {
    enum view_id id;
    /** From view_resolve. */
    struct view_options options;
    /** With at least the view_index_parts. */
    const struct index *index;
    /** The index's. */
    const struct catalog *catalog;
};

static inline struct view view_on(const struct index *index, enum view_id id, const struct view_options *options) {
    return (struct view){id, *options, index, index_get_catalog(index)};
}

/**
 * The search that the view's blocks must come from. Its min_length must be just this one, since it may change which
 * occurrence is named; positions do no harm to a view that needs none.
 */
struct search_options view_search_options(enum view_id id, uint32_t min_length);

/** Whether the view can be made from blocks that were kept, without the query. */
static inline bool view_needs_only_blocks(enum view_id id) {
    return !(view_types[id].needs & (NEEDS_OCCURRENCES | NEEDS_RECORDS));
}

/** What summary.tsv counts, over some of a pattern. */
struct summary_counts {
    uint64_t ms_sum;
    uint32_t mems;
    uint32_t longest;
    uint32_t covered;
    /** Where the last MEM that counts ends. */
    uint32_t covered_to;
};

/** What a view remembers of a pattern that goes on from one block to the next. Plain data, zeroed at the start. */
struct view_state {
    struct summary_counts counts;
    /** Where the last run of equal values began. */
    uint32_t run_from;
};

/** Turn the state before a block into that after it. It is cheap, and needs no printing. */
void view_advance(const struct view *view, struct view_state *state, const struct block *block);

/**
 * For a query_consumer's `prepare`: leave the state in the turn's second buffer, where view_state_of_turn finds it,
 * and advance it.
 */
bool view_hand_on_state(const struct view *view, struct view_state *state, const struct block *block,
                        struct query_turn *turn, struct error *error);

struct view_state view_state_of_turn(const struct block *block, struct query_turn *turn);

/**
 * Where printing goes. A block with long names can print gigabytes, so whenever `buffer` is full and holds over 128 KB,
 * `drain` is called: it may use the bytes and set the size to 0, or leave them, and then the buffer grows. To stop
 * early it returns false. What is printed last stays in the buffer.
 */
struct view_output {
    struct buffer *buffer;
    /** May be NULL. */
    bool (*drain)(void *context, struct buffer *buffer, struct error *error);
    void *context;
};

/** Append the block's bytes, which may be none. Not for a view with a pass. */
bool view_print(const struct view *view, const struct view_state *state, const struct block *block,
                const struct view_output *output, struct error *error);

/** Count the bytes that view_print gives. `scratch` is overwritten, and grows to 200 KB or a row's size. */
bool view_size(const struct view *view, const struct view_state *state, const struct block *block,
               struct buffer *scratch, uint64_t *size, struct error *error);

/** Takes all of the next bytes. Calls never overlap, but they come from any of the query's threads. */
typedef bool view_write(void *context, const uint8_t *bytes, size_t size, struct error *error);

/** How to make a view in one pass over one or more sources. It has `add` or `read`, not both. */
struct view_pass {
    /** Returns the pass's state. The view outlives it. */
    void *(*begin)(const struct view *view, unsigned threads, struct error *error);
    /**
     * Take a block, as a query_consumer's `consume` does: on many threads at once, until query_turn_wait. What goes to
     * `output` is written in the blocks' order. Where view_needs_only_blocks, the turn may be NULL.
     */
    bool (*add)(void *pass, const struct block *block, struct query_turn *turn, const struct view_output *output,
                struct error *error);
    /** Search a source in a way of the view's own, and count its patterns. */
    bool (*read)(void *pass, struct query_pool *pool, const struct source *source, const struct query_options *options,
                 view_write *write, void *context, uint64_t *patterns, struct error *error);
    /** May be NULL. Append what comes after the last source. */
    bool (*finish)(void *pass, struct buffer *out, struct error *error);
    void (*free)(void *pass);
};
