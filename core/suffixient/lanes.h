/*
 * The state of a search: many patterns in flight, each in a lane that waits in one stage's queue.
 *
 * A lane scans its pattern from left to right and holds the longest match that ends where it stands. The layout's
 * stages move it from one mismatch to the next; lanes.c starts, steers and retires it; search.c takes the batch in and
 * the MEMs out.
 */
#pragma once

#include "core/sbwt/step.h"
#include "core/suffixient/compare.h"

enum {
    LANES = CURSORS
};

/**
 * A held match's place is the text position of its start, on any strand. With PLACE_DEFERRED it is something from which
 * the layout can work that out.
 */
#define PLACE_DEFERRED SBWT_UNLOCATED

enum stage {
    /** Waits for lanes.c. */
    STAGE_STEER,
    /** Can begin a search. */
    STAGE_READY,
    /** Each of these has prefetched what it will read. */
    STAGE_TABLE,
    STAGE_KEYS,
    STAGE_SAMPLE,
    STAGE_BLOCK,
    STAGE_PHRASE,
    STAGE_TEXT,
    /** The compact layout's own: for the short level's table, and from a sampled node to the text. */
    STAGE_JUMP,
    STAGE_NODE,
    STAGE_NODE_SAMPLE,
    STAGE_COUNT,
};

/** Where a sample lies in the RLZ text, on the forward strand. */
struct spot {
    uint64_t sample;
    uint64_t forward;
    uint64_t source;
    /** The symbols of its copy from it back and from it on, as far as one word holds. */
    uint8_t back;
    uint8_t ahead;
};

/** Offsets count from the pattern's first letter, which is letter `base` of the packed batch. */
struct lane {
    _Alignas(64) uint64_t base;
    /** The held match is [at - length, at). The next search is for the letter at `at`. */
    uint32_t at;
    uint32_t length;
    uint64_t place;
    /** The next MEM goes here, with a place for its position. */
    struct mem *out;
    /** The lane goes to be steered when it reaches `stop` or its match starts after `watch`. */
    uint32_t stop;
    uint32_t watch;

    /** The search under way: the pattern's context above its follow bits, and the samples that are still in question.
     */
    uint64_t context;
    uint64_t low;
    uint64_t high;
    /** The first of them whose key is not below the pattern's. */
    uint64_t found;
    /** The new match is no longer than this. */
    uint32_t most;
    /** The held match's length before the last search. */
    uint32_t ended;
    /** For this pattern so far. */
    uint32_t searches;

    /** In the text: the sample in hand, and the range and length that the keys promise, if they can be believed. */
    struct spot spot;
    uint64_t promised_low;
    uint64_t promised_high;
    uint32_t promised;
    /** The best sample so far, its match to the left, and its match to the right, which may go further. */
    uint32_t left;
    uint64_t best;
    uint32_t right;
    bool goes_further;

    /** In the compact layout: whether the short level has the match, and whether it is about to lose it to the text. */
    bool in_graph;
    bool entering_text;
    /** The short level hands over a match of this length, and writes no MEM that ends by `written`. */
    uint32_t enough;
    uint32_t written;
    /** If the match through `written` has this length, the replay that found it started too late. */
    uint32_t short_replay;
    /** The letters after `written` and before this are known to be in the text, `diagonal` further on. */
    uint32_t diagonal_end;
    uint64_t diagonal;

    /** Set by a cold start, for the stages to clear. */
    bool cold;
    /** For steering. The lane last started cold at `cold_start`. */
    bool jumped;
    bool probing;
    bool may_shorten;
    uint32_t cold_start;
    uint32_t end;
    size_t pattern;
    size_t found_when_steered;
    struct mem *mems;
    size_t capacity;
};

struct queue {
    struct lane *lanes[LANES];
    size_t count;
};

struct mem_span {
    size_t from;
    size_t count;
};

struct flight;

/** What a layout brings to a search. */
struct layout_search {
    /** How many lanes it uses. */
    size_t lanes;
    /** A cold start may pretend to hold this many letters but one. Such a string should nearly always occur. */
    uint32_t (*jump)(const struct suffixient *index);
    /** A string of this length seldom occurs by chance. */
    uint32_t (*probe)(const struct suffixient *index);
    /** Probing pays if each probe rules out at least this many starts. */
    uint32_t least_skip;
    /** A pattern that has had a MEM goes back to probing only after about so many letters without another. At most 256.
     */
    uint32_t patience;
    /** Run the stages until a lane needs steering. There must be a lane in flight. */
    void (*run)(struct flight *flight);
    /** Turn the MEMs' deferred places into plain ones. */
    void (*resolve)(const struct flight *flight, struct mem *mems, size_t count);
};

struct flight {
    /** A lane that is stepping through the short level is in no queue, and has a cursor. */
    struct sbwt_cursors cursors;
    struct lane *cursor_lanes[CURSORS];
    struct lane lanes[LANES];
    struct queue queues[STAGE_COUNT];
    /** No stage wants more than four addresses for a lane. */
    const void *wanted[4 * LANES];
    struct sample_comparer comparer;
    const struct layout_search *layout;

    /** The task, whose letter `first_letter` is the first that is packed. */
    const struct search_task *task;
    uint64_t first_letter;
    size_t next_pattern;
    /** The MEMs of finished patterns, in the order that they finished, and where each pattern's are. */
    struct mem_lists finished;
    struct mem_span *spans;
};

/** Search the batch into `finished` and `spans`. */
bool lanes_run(struct flight *flight, struct error *error);
