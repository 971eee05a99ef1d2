#include "core/attractor/scanner.h"

#include "core/attractor/locus.h"
#include "core/base/minmax.h"

#include <stdlib.h>

enum {
    /* A match this long is hardly ever chance, so it shows which strand a pattern comes from. */
    TELLING_MATCH = 24,
    /* While the strands take turns the comparer remembers nothing, so that must not go on for long. */
    MOST_TURNS = 128,
};

/** The stretch [start, end) of one strand of the pattern. */
struct span {
    uint32_t start;
    uint32_t end;
};

/** The scan of one strand. */
struct pass {
    bool reverse;
    uint32_t length;
    uint32_t min_length;
    /** The splits scanned so far. */
    uint32_t done;
    /** The longest of the matches that end furthest right. */
    struct span leader;
};

struct scanner *scanner_new(const struct solution *solution, struct error *error) {
    struct scanner *scanner = calloc(1, sizeof *scanner);
    if (!scanner) {
        error_out_of_memory(error);
        return NULL;
    }
    scanner->solution = solution;
    scanner->comparer.text = &solution->index.text;
    struct split *split = &scanner->split;
    size_t levels = solution->index.reversed.height + 1;
    split->left.steps = calloc(levels, sizeof *split->left.steps);
    split->right.steps = calloc(solution->index.suffixes.height + 1, sizeof *split->right.steps);
    split->lpmems = calloc(levels, sizeof *split->lpmems);
    split->ranks = calloc(levels, sizeof *split->ranks);
    if (!split->left.steps || !split->right.steps || !split->lpmems || !split->ranks) {
        scanner_free(scanner);
        error_out_of_memory(error);
        return NULL;
    }
    return scanner;
}

void scanner_free(struct scanner *scanner) {
    if (scanner) {
        free(scanner->split.left.steps);
        free(scanner->split.right.steps);
        free(scanner->split.lpmems);
        free(scanner->split.ranks);
        free(scanner->statistics.longest);
        buffer_free(&scanner->codes);
        free(scanner);
    }
}

static bool pack_strands(struct scanner *scanner, const uint8_t *letters, uint32_t length, struct error *error) {
    const struct text_shape *shape = &scanner->solution->index.shape;
    unsigned width = alphabet_bits(shape->alphabet);
    size_t size = (size_t)length * width / 8 + 2 * sizeof(uint64_t);
    if (!buffer_reserve(&scanner->codes, size << shape->both_strands, error)) {
        return false;
    }
    memset(scanner->codes.data, 0, size << shape->both_strands);
    for (unsigned reverse = 0; reverse <= shape->both_strands; reverse++) {
        struct packed *strand = &scanner->strands[reverse];
        *strand = (struct packed){scanner->codes.data + reverse * size, length, (1U << width) - 1, width};
        for (uint32_t i = 0; i < length; i++) {
            unsigned code = alphabet_code(shape->alphabet, letters[reverse ? length - 1 - i : i]);
            packed_set(strand, i, (reverse ? ~code : code) & strand->mask);
        }
    }
    return true;
}

/** The same stretch on the other strand if `reverse` is set. */
static struct span mirror(struct span span, bool reverse, uint32_t length) {
    return reverse ? (struct span){length - span.end, length - span.start} : span;
}

/** Whether a MEM that is not yet known could lie within the span, as far as O(1) time can tell. */
static bool may_hold_news(const struct scanner *scanner, const struct pass *pass, struct span span) {
    struct span forward = mirror(span, pass->reverse, pass->length);
    return span.end - span.start >= pass->min_length &&
           (span.start < pass->leader.start || span.end > pass->leader.end) &&
           forward.end > scanner->statistics.longest[forward.start].end;
}

static void list_lpmems(const struct solution *solution, uint32_t length, struct split *split) {
    if (solution->engine == ENGINE_GRID) {
        grid_list_lpmems(&solution->index.grid, split);
    } else if (solution->engine == ENGINE_BALL && length < solution->ball.handover) {
        ball_list_lpmems(&solution->ball, &solution->index.grid, split);
    } else {
        skyline_list_lpmems(&solution->skyline, split);
    }
}

/** The last split has nothing on its right: an attractor position may be the last of a match. */
static void scan_split(struct scanner *scanner, struct pass *pass) {
    uint32_t at = ++pass->done;
    const struct phrase_index *index = &scanner->solution->index;
    const struct packed *pattern = &scanner->strands[pass->reverse];
    struct split *split = &scanner->split;
    locus_find(index, &scanner->comparer, (struct probe){pattern, at, at, true}, &split->left);
    struct span widest = {at - path_locus(&split->left)->depth, pass->length};
    if (widest.start == at || !may_hold_news(scanner, pass, widest)) {
        return;
    }
    locus_find(index, &scanner->comparer, (struct probe){pattern, at, pass->length - at, false}, &split->right);
    widest.end = at + path_locus(&split->right)->depth;
    if (!may_hold_news(scanner, pass, widest)) {
        return;
    }
    list_lpmems(scanner->solution, pass->length, split);
    for (const struct lpmem *lpmem = split->lpmems; lpmem < split->lpmems + split->count; lpmem++) {
        struct span match = {at - split->left.steps[lpmem->left].depth, at + split->right.steps[lpmem->right].depth};
        if (match.end > pass->leader.end || (match.end == pass->leader.end && match.start < pass->leader.start)) {
            pass->leader = match;
        }
        match = mirror(match, pass->reverse, pass->length);
        statistics_offer(&scanner->statistics, match.start, (struct candidate){match.end, at, pass->reverse});
    }
}

static void finish_pass(struct scanner *scanner, struct pass *pass) {
    comparer_forget(&scanner->comparer);
    while (pass->done < pass->length && may_hold_news(scanner, pass, (struct span){0, pass->length})) {
        scan_split(scanner, pass);
    }
    statistics_spread(&scanner->statistics);
}

/**
 * The matches of the strand that a pattern comes from cover most splits of the other, which then need no LPMEMs. So the
 * strands take turns until one finds a long match, and that one is finished first.
 */
static void scan_pattern(struct scanner *scanner, uint32_t length, uint32_t min_length) {
    struct pass passes[2] = {{false, length, min_length, 0, {0, 0}}, {true, length, min_length, 0, {0, 0}}};
    if (!scanner->solution->index.shape.both_strands) {
        finish_pass(scanner, passes);
        return;
    }
    unsigned turn = 0;
    for (; passes[turn].done < min_u64(length, MOST_TURNS); turn ^= 1) {
        struct pass *pass = &passes[turn];
        comparer_forget(&scanner->comparer);
        scan_split(scanner, pass);
        if (pass->leader.end - pass->leader.start >= TELLING_MATCH) {
            break;
        }
    }
    finish_pass(scanner, &passes[turn]);
    finish_pass(scanner, &passes[!turn]);
}

/** A match's two parts are known to be in the trees, so blind searches find them, and a point below both is a place. */
static uint64_t locate(struct scanner *scanner, uint32_t start) {
    const struct phrase_index *index = &scanner->solution->index;
    const struct candidate *match = &scanner->statistics.longest[start];
    const struct packed *pattern = &scanner->strands[match->reverse];
    struct span span = mirror((struct span){start, match->end}, match->reverse, scanner->statistics.length);
    struct split *split = &scanner->split;
    uint32_t at = match->split;
    patricia_descend(&index->reversed, &(struct probe){pattern, at, at - span.start, true}, &split->left);
    patricia_descend(&index->suffixes, &(struct probe){pattern, at, span.end - at, false}, &split->right);
    uint64_t row = grid_inducing_point(&index->grid, path_locus(&split->left), path_locus(&split->right));
    uint64_t position = row == WAVELET_NONE ? 0 : phrase_index_boundary(index, row) - (at - span.start);
    /* Damaged sections must not lead a caller outside the text. */
    position = min_u64(position, index->shape.length - min_u64(span.end - span.start, index->shape.length));
    return match->reverse ? position | MEM_REVERSE : position;
}

bool scanner_run(struct scanner *scanner, const uint8_t *letters, uint32_t length, const struct search_options *options,
                 struct mem_lists *out, struct error *error) {
    const struct phrase_index *index = &scanner->solution->index;
    struct statistics *statistics = &scanner->statistics;
    if (index->phrases.count == 0) {
        return true;
    }
    if (!pack_strands(scanner, letters, length, error) || !statistics_reset(statistics, length, error)) {
        return false;
    }
    scan_pattern(scanner, length, options->min_length);
    for (uint32_t start = 0; start < length; start++) {
        struct mem mem = {.start = start, .length = statistics->longest[start].end - start};
        if (statistics_has_mem(statistics, start) && mem.length >= options->min_length) {
            mem.position = options->positions ? locate(scanner, start) : 0;
            if (!mem_lists_append(out, &mem, 1, error)) {
                return false;
            }
        }
    }
    return true;
}
