#include "core/engines/build.h"

#include "core/base/minmax.h"
#include "core/construct/pfp/size_estimate.h"
#include "core/engines/engines.h"
#include "core/text/rlz_parser.h"

#include <errno.h>
#include <stdlib.h>

struct builder {
    struct build_options options;
    struct rlz_parser *parser;
    struct size_estimator *size_estimator;
};

struct builder *builder_new(const struct build_options *options, struct error *error) {
    if (options->both_strands && options->alphabet != ALPHABET_DNA) {
        error_format(error, EINVAL, "only dna has two strands, and the alphabet is %s",
                     alphabet_name(options->alphabet));
        return NULL;
    }
    if (options->layout == LAYOUT_COMPACT && options->alphabet != ALPHABET_DNA) {
        error_format(error, EINVAL, "the compact layout is for dna, and the alphabet is %s; use the flat layout",
                     alphabet_name(options->alphabet));
        return NULL;
    }
    struct builder *builder = malloc(sizeof *builder);
    if (!builder) {
        error_out_of_memory(error);
        return NULL;
    }
    *builder = (struct builder){*options, rlz_parser_new(options->alphabet, error),
                                size_estimator_new(options->alphabet, options->both_strands, error)};
    if (!builder->parser || !builder->size_estimator) {
        builder_free(builder);
        return NULL;
    }
    return builder;
}

void builder_free(struct builder *builder) {
    if (builder) {
        rlz_parser_free(builder->parser);
        size_estimator_free(builder->size_estimator);
        free(builder);
    }
}

bool builder_append(struct builder *builder, const uint8_t *letters, size_t count, struct error *error) {
    if (count && builder_length(builder) + count >= TEXT_MAX_LENGTH) {
        return error_set(error, EFBIG, "a shard holds at most 2^40 symbols");
    }
    size_estimator_append(builder->size_estimator, letters, count);
    return rlz_parser_append(builder->parser, letters, count, error);
}

bool builder_break(struct builder *builder, struct error *error) {
    size_estimator_break(builder->size_estimator);
    return rlz_parser_break(builder->parser, error);
}

uint64_t builder_length(const struct builder *builder) {
    return rlz_parser_length(builder->parser);
}

static struct text text_so_far(const struct builder *builder) {
    return (struct text){
        .shape = {builder->options.alphabet, builder->options.both_strands, builder_length(builder)},
        .novelty = rlz_parser_novelty(builder->parser),
        .size_estimator = builder->size_estimator,
    };
}

/* An engine's sections stay while the next is built, and are smaller than its peak, so the sum errs high. */
uint64_t builder_estimate(const struct builder *builder) {
    struct text text = text_so_far(builder);
    uint64_t engines = 0;
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (builder->options.engines & 1U << id) {
            engines += engine_get(id)->estimate(&text, &builder->options);
        }
    }
    return rlz_estimate(&text) + max_u64(engines, rlz_parser_size(builder->parser));
}

static bool take_letters(void *builder, const uint8_t *letters, size_t count, bool ends, struct error *error) {
    return builder_append(builder, letters, count, error) && (!ends || builder_break(builder, error));
}

/* The old size estimator still counts the text that moved, so its estimates err high. */
struct builder *builder_split(struct builder *builder, uint64_t at, struct error *error) {
    struct builder *rest = builder_new(&builder->options, error);
    if (rest && !rlz_parser_split(builder->parser, at, take_letters, rest, error)) {
        builder_free(rest);
        return NULL;
    }
    return rest;
}

static bool keeps_rlz(unsigned engines) {
    bool kept = false;
    for (int id = 0; id < ENGINE_COUNT; id++) {
        kept |= engines >> id & 1 && engine_uses_section(id, RLZ_PREFIX);
    }
    return kept;
}

bool builder_finish(struct builder *builder, struct sections *sections, struct text_shape *shape,
                    struct measures *measures, struct error *error) {
    if (!builder_break(builder, error)) {
        return false;
    }
    struct text text = text_so_far(builder);
    builder->options.spare_memory =
        builder->options.memory - min_u64(builder->options.memory, builder_estimate(builder));
    struct rlz rlz;
    if (!rlz_parser_finish(builder->parser, sections, &rlz, error) ||
        (build_layout(&builder->options) == LAYOUT_COMPACT && !rlz_thin_directory(&rlz, sections, error))) {
        return false;
    }
    rlz_parser_free(builder->parser);
    builder->parser = NULL;
    text.rlz = &rlz;
    *shape = text.shape;
    *measures = (struct measures){0};
    for (int id = 0; id < ENGINE_COUNT; id++) {
        if (builder->options.engines & 1U << id &&
            !engine_get(id)->build(&text, &builder->options, sections, measures, error)) {
            return false;
        }
    }
    if (!keeps_rlz(builder->options.engines)) {
        rlz_remove(sections);
    }
    return true;
}
