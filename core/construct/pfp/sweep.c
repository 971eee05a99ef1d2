/*
 * In most groups the symbol before the suffix is the same throughout, and only the two outermost occurrences are looked
 * at. The others are merged by galloping, a run at a time. Lengths and range minima are fetched last, and only for the
 * ends of runs. So the time follows the dictionary and the runs, not the text.
 */
#include "core/construct/pfp/sweep.h"

#include <stdlib.h>

/** In a draft: this comes from the order of the parse. */
#define WITHIN_GROUP UINT64_MAX

static bool finish_drafts(struct sweep *sweep, struct error *error) {
    const struct parse_order *order = sweep->order;
    const struct run_draft *end = sweep->drafts + sweep->draft_count;
    sweep->draft_count = 0;
    for (const struct run_draft *draft = sweep->drafts; draft < end; draft++) {
        packed_prefetch(&order->lengths, draft->first);
        packed_prefetch(&order->lengths, draft->last);
        if (draft->common_within == WITHIN_GROUP || draft->common_before == WITHIN_GROUP) {
            packed_prefetch(&order->common[0], draft->first);
            packed_prefetch(&order->common[0], draft->last);
        }
    }
    for (const struct run_draft *draft = sweep->drafts; draft < end; draft++) {
        struct suffix_run run = {
            packed_get(&order->lengths, draft->first) + draft->first_lead,
            packed_get(&order->lengths, draft->last) + draft->last_lead,
            draft->common_before,
            draft->common_within,
            draft->symbol,
            draft->begins_node,
        };
        if (draft->common_before == WITHIN_GROUP) {
            run.common_before = draft->first_lead + parse_order_common(order, draft->previous, draft->first);
        }
        if (draft->common_within == WITHIN_GROUP && draft->first != draft->last) {
            run.common_within = draft->first_lead + parse_order_common(order, draft->first, draft->last);
        }
        if (!run_writer_add(sweep->writer, &run, error)) {
            return false;
        }
    }
    return true;
}

static inline bool add_draft(struct sweep *sweep, const struct run_draft *draft, struct error *error) {
    if (sweep->draft_count && sweep->drafts[sweep->draft_count - 1].symbol == draft->symbol && !draft->begins_node) {
        /* The two are from different groups, which have no more in common than the suffixes within either. */
        struct run_draft *open = &sweep->drafts[sweep->draft_count - 1];
        open->last = draft->last;
        open->last_lead = draft->last_lead;
        open->common_within = min_u64(open->common_within, draft->common_before);
        return true;
    }
    if (sweep->draft_count == SWEEP_DRAFTS && !finish_drafts(sweep, error)) {
        return false;
    }
    sweep->drafts[sweep->draft_count++] = *draft;
    return true;
}

static void sift_down(struct member *heap, size_t count, size_t at, struct member member) {
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].next < heap[child].next;
        if (member.next < heap[child].next) {
            break;
        }
        heap[at] = heap[child];
    }
    heap[at] = member;
}

static void sift_up(struct member *heap, size_t at, struct member member) {
    for (; at && member.next < heap[(at - 1) / 2].next; at = (at - 1) / 2) {
        heap[at] = heap[(at - 1) / 2];
    }
    heap[at] = member;
}

/** The first index in (from, to] that is `to` or holds more than `bound`. */
static uint32_t gallop(const uint32_t *items, uint32_t from, uint32_t to, uint32_t bound) {
    uint64_t step = 1;
    for (; from + step < to && items[from + step] < bound; step *= 2) {
        from += step;
    }
    while (step /= 2) {
        from += from + step < to && items[from + step] < bound ? step : 0;
    }
    return from + 1;
}

/** Take a run's occurrences off the heap of members, and return the last. */
static uint32_t take_run(struct group *group, const uint32_t *occurrences) {
    struct member *heap = group->members;
    size_t taken_end = group->count;
    uint16_t symbol = heap[0].symbol;
    while (group->count && heap[0].symbol == symbol) {
        struct member top = heap[0];
        group->count--;
        sift_down(heap, group->count, 0, heap[group->count]);
        heap[group->count] = top;
    }
    uint32_t bound = group->count ? heap[0].next : UINT32_MAX;
    uint32_t last = 0;
    for (size_t i = group->count; i < taken_end; i++) {
        struct member member = heap[i];
        member.from = gallop(occurrences, member.from, member.to, bound);
        last = max_u64(last, occurrences[member.from - 1]);
        if (member.from < member.to) {
            member.next = occurrences[member.from];
            sift_up(heap, group->count++, member);
        }
    }
    return last;
}

static bool merge_group(struct sweep *sweep, struct run_draft draft, struct error *error) {
    struct group *group = &sweep->group;
    const uint32_t *occurrences = sweep->order->occurrences;
    for (size_t i = 0; i < group->count; i++) {
        __builtin_prefetch(&occurrences[group->members[i].from]);
        sift_up(group->members, i, group->members[i]);
    }
    while (group->count) {
        draft.first = group->members[0].next;
        draft.symbol = group->members[0].symbol;
        draft.last = take_run(group, occurrences);
        if (!add_draft(sweep, &draft, error)) {
            return false;
        }
        draft.common_before = WITHIN_GROUP;
        draft.previous = draft.last;
        draft.begins_node = false;
    }
    return true;
}

/** Draft the runs of the group under way, if there is one. */
static inline bool close_group(struct sweep *sweep, struct error *error) {
    struct group *group = &sweep->group;
    if (!group->count) {
        return true;
    }
    uint64_t lead = group->lead;
    struct run_draft draft = {
        lead,
        lead,
        group->common,
        WITHIN_GROUP,
        0,
        group->lowest,
        group->highest,
        group->members[0].symbol,
        group->common < sweep->node_length,
    };
    if (group->mixed) {
        return merge_group(sweep, draft, error);
    }
    group->count = 0;
    return add_draft(sweep, &draft, error);
}

bool sweep_begin_group(struct sweep *sweep, uint64_t lead, uint64_t common, struct error *error) {
    struct group *group = &sweep->group;
    bool ok = close_group(sweep, error);
    *group = (struct group){lead, common, UINT32_MAX, .members = group->members, .capacity = group->capacity};
    return ok;
}

bool sweep_finish(struct sweep *sweep, bool ok, struct error *error) {
    ok = ok && close_group(sweep, error) && finish_drafts(sweep, error);
    free(sweep->group.members);
    return ok;
}
