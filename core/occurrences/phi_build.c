#include "core/occurrences/phi_build.h"

#include "core/base/minmax.h"
#include "core/construct/suffix_order.h"
#include "core/occurrences/phi.h"
#include "core/occurrences/segment_ends.h"
#include "core/succinct/framed.h"
#include "core/text/common.h"

#include <stdlib.h>

enum {
    /* By default, dna gets the least L in this range that leaves few enough links. */
    LEAST_DNA_LENGTH = 19,
    MOST_DNA_LENGTH = 31,
    /* Those that only an L below the most needs may be one for so many runs, or FEW_LINKS. All may be MANY_LINKS. */
    RUNS_PER_LINK = 16,
    FEW_LINKS = 1 << 22,
    MANY_LINKS = 100000000,
};

struct phi_builder {
    const struct text *text;
    /* L, or 0 for a builder that does nothing, and how far it may rise. */
    uint64_t min_length;
    uint64_t highest_min_length;
    struct link_sorter links;
    /* How many links have each of the short lengths in common. */
    uint64_t tallies[MOST_DNA_LENGTH + 1];
    uint64_t runs;
    uint64_t last;
    /* The first prefix of each run of BREAKs, in order. */
    uint64_t *break_heads;
    size_t break_count;
    size_t break_capacity;
    bool breaks_hidden;
};

static uint64_t first_min_length(const struct build_options *options) {
    static const uint64_t defaults[ALPHABET_COUNT] = {LEAST_DNA_LENGTH, 10, 20};
    if (options->occurrences == OCCURRENCES_DEFAULT) {
        return defaults[options->alphabet];
    }
    return options->occurrences == OCCURRENCES_NONE ? 0 : options->occurrences;
}

static bool may_rise(const struct build_options *options) {
    return options->occurrences == OCCURRENCES_DEFAULT && options->alphabet == ALPHABET_DNA;
}

struct phi_builder *phi_builder_new(const struct text *text, const struct build_options *options, struct error *error) {
    struct phi_builder *builder = calloc(1, sizeof *builder);
    if (!builder) {
        error_out_of_memory(error);
        return NULL;
    }
    builder->text = text;
    builder->min_length = first_min_length(options);
    builder->highest_min_length = may_rise(options) ? MOST_DNA_LENGTH : builder->min_length;
    link_sorter_init(&builder->links, text_total(&text->shape));
    return builder;
}

void phi_builder_free(struct phi_builder *builder) {
    if (builder) {
        link_sorter_free(&builder->links);
        free(builder->break_heads);
        free(builder);
    }
}

static bool keep(struct phi_builder *builder, struct phi_link link, struct error *error) {
    builder->tallies[min_u64(link.common, MOST_DNA_LENGTH)]++;
    return link_sorter_add(&builder->links, link, error);
}

/* Links only ever come, so when this is called makes no difference to where L ends. */
static void raise_min_length(struct phi_builder *builder, uint64_t most_links) {
    uint64_t links = builder->links.count;
    while (links > most_links && builder->min_length < builder->highest_min_length) {
        links -= builder->tallies[builder->min_length++];
    }
    if (links < builder->links.count) {
        link_sorter_drop_below(&builder->links, builder->min_length);
    }
}

static bool note_breaks(struct phi_builder *builder, const struct suffix_run *run, struct error *error) {
    if (!array_reserve(builder->break_heads, builder->break_capacity, builder->break_count + 1, error)) {
        return false;
    }
    builder->break_heads[builder->break_count++] = run->first;
    builder->breaks_hidden |= run->first != run->last;
    return true;
}

bool phi_builder_take(struct phi_builder *builder, const struct suffix_run *runs, size_t count, struct error *error) {
    const uint64_t min_length = builder->min_length;
    if (!min_length || !count) {
        return true;
    }
    for (size_t i = 0; i < count; i++) {
        const struct suffix_run *run = &runs[i];
        if (__builtin_expect(run->common_before >= min_length, 0) &&
            !keep(builder, (struct phi_link){run->first, i ? run[-1].last : builder->last, run->common_before},
                  error)) {
            return false;
        }
        if (__builtin_expect(run->symbol == BREAK, 0) && !note_breaks(builder, run, error)) {
            return false;
        }
    }
    builder->runs += count;
    builder->last = runs[count - 1].last;
    raise_min_length(builder, MANY_LINKS);
    return true;
}

/* A BREAK equals nothing, so each prefix in a run of them needs a link, as if it began a run. */
static bool link_hidden_breaks(struct phi_builder *builder, struct error *error) {
    const struct text *text = builder->text;
    size_t count;
    uint64_t *ends = segment_ends_sort(text, &count, error);
    bool done = ends;
    for (size_t i = 1, head = 1; done && i < count; i++) {
        if (head < builder->break_count && ends[i] == builder->break_heads[head]) {
            head++;
            continue;
        }
        uint64_t common = text_common_before((struct text_position){text, ends[i]},
                                             (struct text_position){text, ends[i - 1]}, UINT64_MAX);
        done = common < builder->min_length || keep(builder, (struct phi_link){ends[i], ends[i - 1], common}, error);
    }
    free(ends);
    return done;
}

struct link_writer {
    struct framed_writer from;
    struct framed_writer common;
    struct packed to;
};

static bool write_link(void *context, struct phi_link link, struct error *error) {
    struct link_writer *writer = context;
    packed_set(&writer->to, writer->from.count, link.to);
    return framed_append(&writer->from, link.from, error) && framed_append(&writer->common, link.common, error);
}

bool phi_builder_finish(struct phi_builder *builder, struct sections *sections, struct error *error) {
    if (!builder->min_length) {
        return true;
    }
    if (builder->breaks_hidden && !link_hidden_breaks(builder, error)) {
        return false;
    }
    uint64_t cheap = builder->tallies[MOST_DNA_LENGTH] + max_u64(builder->runs / RUNS_PER_LINK, FEW_LINKS);
    raise_min_length(builder, min_u64(cheap, MANY_LINKS));
    uint64_t *min_length = sections_add(sections, PHI_MIN_LENGTH, sizeof *min_length, error);
    if (!min_length) {
        return false;
    }
    *min_length = builder->min_length;
    struct link_writer writer = {0};
    bool done = packed_create(&writer.to, sections, PHI_TO, builder->links.count,
                              bits_for(text_total(&builder->text->shape)), error) &&
                link_sorter_drain(&builder->links, write_link, &writer, error) &&
                framed_store(&writer.from, sections, PHI_FROM, error) &&
                framed_store(&writer.common, sections, PHI_COMMON, error);
    framed_writer_free(&writer.from);
    framed_writer_free(&writer.common);
    return done;
}

/*
 * There are about as many runs as contexts. Where L is too short to tell these apart, nearly all runs are kept;
 * otherwise a few in a hundred, and more in text that is not dna.
 */
uint64_t phi_builder_estimate(const struct text *text, const struct build_options *options) {
    uint64_t min_length = may_rise(options) ? MOST_DNA_LENGTH : first_min_length(options);
    if (!min_length) {
        return 0;
    }
    uint64_t runs = suffix_order_contexts(text);
    bool dna = text->shape.alphabet == ALPHABET_DNA;
    uint64_t links = min_length * (dna ? 2 : 4) < bits_for(runs) + 5 ? runs : runs / (dna ? RUNS_PER_LINK : 8);
    if (may_rise(options)) {
        links = min_u64(links, max_u64(MANY_LINKS, runs / 48));
    }
    uint64_t segments = text->novelty.segments << text->shape.both_strands;
    return (links + segments) * sizeof(struct packed_link) + segments * (SEGMENT_END_BYTES + sizeof(uint64_t));
}
