/*
 * A scan goes from one cache miss to the next. So the pieces are cut into parts, and lanes take turns to step through
 * them. Each lane folds its matches into covers at once, so that few have to wait for the parts before them.
 */
#include "store/genomes/cover_finder.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "store/genomes/seeds.h"
#include "store/index/occurrences.h"

#include <stdlib.h>

enum {
    COVER_LANES = 16,
    LEAST_PART_LENGTH = 1024,
    /* A cut costs a step for each match that spans it. Parts grow to keep that to about so many a position. */
    CUT_STEPS = 4,
    MATCHES_AT_ONCE = 64,
    /* With more, no part is begun until the consumer has had them. */
    COVERS_HELD = 1 << 18,
};

struct cover_part {
    const struct piece *piece;
    uint32_t from;
    uint32_t to;
    /* Its covers are lane->covers[begin, end). */
    struct cover_lane *lane;
    size_t begin;
    size_t end;
};

struct cover_lane {
    struct match_scan scan;
    size_t part;
    size_t shard;
    size_t match_count;
    struct mem matches[MATCHES_AT_ONCE];
    struct cover *covers;
    size_t count;
    size_t capacity;
    /* The covers before this one are of other scans, and take in no more matches. */
    size_t first;
    /* Each genome's last cover. It is never cleared, and counts only if that is of this scan and this genome. */
    uint32_t *latest;
};

struct cover_finder {
    struct block_seeds seeds;
    const struct genomes *genomes;
    struct cover_lane lanes[COVER_LANES];
    /* The parts that have begun and that the consumer has not had, and their covers so far. */
    struct cover_part *parts;
    size_t part_count;
    size_t parts_capacity;
    size_t held;
    /* Where the next part starts. */
    const struct piece *piece;
    uint32_t from;
    uint64_t part_length;
    uint64_t steps;
};

struct cover_finder *cover_finder_new(const struct index *index, const struct genomes *genomes, struct error *error) {
    struct cover_finder *finder = calloc(1, sizeof *finder);
    bool done = finder ? block_seeds_init(&finder->seeds, index, error) : error_memory(error);
    for (size_t i = 0; done && i < COVER_LANES; i++) {
        finder->lanes[i].latest = large_alloc(genomes->count, sizeof *finder->lanes[i].latest, error);
        done = finder->lanes[i].latest;
    }
    if (!done) {
        cover_finder_free(finder);
        return NULL;
    }
    finder->genomes = genomes;
    finder->part_length = LEAST_PART_LENGTH;
    return finder;
}

void cover_finder_free(struct cover_finder *finder) {
    if (!finder) {
        return;
    }
    for (struct cover_lane *lane = finder->lanes; lane < finder->lanes + COVER_LANES; lane++) {
        match_scan_free(&lane->scan);
        free(lane->covers);
        free(lane->latest);
    }
    block_seeds_free(&finder->seeds);
    free(finder->parts);
    free(finder);
}

static bool fold_matches(struct cover_finder *finder, struct cover_lane *lane, struct error *error) {
    const struct catalog *catalog = index_get_catalog(finder->seeds.index);
    if (!index_from_shard(finder->seeds.index, lane->shard, lane->matches, lane->match_count, error) ||
        !array_reserve(lane->covers, lane->capacity, lane->count + lane->match_count, error)) {
        return false;
    }
    for (const struct mem *match = lane->matches; match < lane->matches + lane->match_count; match++) {
        uint32_t genome = finder->genomes->of_record[catalog_record_at(catalog, match->position & ~MEM_REVERSE)];
        uint32_t latest = lane->latest[genome];
        uint32_t end = match->start + match->length;
        if (latest >= lane->first && latest < lane->count && lane->covers[latest].genome == genome &&
            match->start <= lane->covers[latest].end) {
            struct cover *cover = &lane->covers[latest];
            cover->end = max_u64(cover->end, end);
            cover->longest = max_u64(cover->longest, match->length);
        } else {
            lane->latest[genome] = lane->count;
            lane->covers[lane->count++] = (struct cover){genome, match->start, end, match->length};
            finder->held++;
        }
    }
    lane->match_count = 0;
    return true;
}

static void start_scan(struct cover_finder *finder, struct cover_lane *lane, size_t shard) {
    const struct cover_part *part = &finder->parts[lane->part];
    struct scan_task task = block_seeds_task(&finder->seeds, part->piece, shard);
    task.from = part->from;
    task.to = part->to;
    match_scan_start(&lane->scan, &task);
    lane->shard = shard;
    lane->first = lane->count;
}

static bool parts_remain(const struct cover_finder *finder) {
    return finder->piece < finder->seeds.block->pieces + finder->seeds.block->count;
}

static bool start_part(struct cover_finder *finder, struct cover_lane *lane, struct error *error) {
    if (!array_reserve(finder->parts, finder->parts_capacity, finder->part_count + 1, error)) {
        return false;
    }
    const struct piece *piece = finder->piece;
    uint32_t from = max_u64(finder->from, piece->from);
    uint32_t to = min_u64(from + finder->part_length, piece->to);
    finder->piece += to == piece->to;
    finder->from = to == piece->to ? 0 : to;
    lane->part = finder->part_count++;
    lane->match_count = 0;
    finder->parts[lane->part] = (struct cover_part){piece, from, to, lane, lane->count, lane->count};
    start_scan(finder, lane, 0);
    return true;
}

/* After a scan has ended, begin the lane's next, if it has one. */
static bool move_on(struct cover_finder *finder, struct cover_lane *lane, bool *idle, struct error *error) {
    if (lane->scan.task.from > 0) {
        finder->part_length = max_u64(lane->scan.passed_over / CUT_STEPS, LEAST_PART_LENGTH);
    }
    finder->parts[lane->part].end = lane->count;
    if (lane->shard + 1 < finder->seeds.shards) {
        start_scan(finder, lane, lane->shard + 1);
        return true;
    }
    *idle = !parts_remain(finder) || finder->held > COVERS_HELD;
    return *idle || start_part(finder, lane, error);
}

static bool step(struct cover_finder *finder, struct cover_lane *lane, bool *idle, struct error *error) {
    if (match_scan_ended(&lane->scan)) {
        return fold_matches(finder, lane, error) && move_on(finder, lane, idle, error);
    }
    return match_scan_step(&lane->scan, lane->matches, &lane->match_count, error) &&
           (lane->match_count + SCAN_STEP_MATCHES <= MATCHES_AT_ONCE || fold_matches(finder, lane, error));
}

static bool scan_parts(struct cover_finder *finder, const struct interrupt *interrupt, struct error *error) {
    struct cover_lane *busy[COVER_LANES];
    size_t count = 0;
    finder->part_count = finder->held = 0;
    for (; count < COVER_LANES && parts_remain(finder); count++) {
        busy[count] = &finder->lanes[count];
        busy[count]->count = 0;
        if (!start_part(finder, busy[count], error)) {
            return false;
        }
    }
    while (count) {
        for (size_t i = 0; i < count; i++) {
            match_scan_prefetch(&busy[i]->scan);
        }
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            bool idle = false;
            if (!step(finder, busy[i], &idle, error)) {
                return false;
            }
            busy[kept] = busy[i];
            kept += !idle;
        }
        count = kept;
        if (!interrupt_after(interrupt, &finder->steps, count, error)) {
            return false;
        }
    }
    return true;
}

static int compare_starts(const void *left, const void *right) {
    const struct cover *a = left;
    const struct cover *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

bool cover_finder_run(struct cover_finder *finder, const struct block *block, uint32_t min_length,
                      const struct cover_consumer *consumer, struct error *error) {
    finder->piece = block->pieces;
    finder->from = 0;
    bool done = block_seeds_fill(&finder->seeds, block, min_length, true, error);
    while (done && parts_remain(finder)) {
        done = scan_parts(finder, &consumer->interrupt, error);
        for (const struct cover_part *part = finder->parts; done && part < finder->parts + finder->part_count; part++) {
            struct cover *covers = part->lane->covers + part->begin;
            if (finder->seeds.shards > 1) {
                qsort(covers, part->end - part->begin, sizeof *covers, compare_starts);
            }
            done = consumer->take(consumer->context, part->piece, covers, part->end - part->begin,
                                  part->to == part->piece->to, error);
        }
    }
    return done;
}
