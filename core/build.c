#include "core/build.h"

#include "core/minmax.h"
#include "core/text/rlz_parser.h"

#include <errno.h>
#include <stdlib.h>

struct builder {
    struct build_options options;
    struct rlz_parser *parser;
};

/* Takes over the parser, which is NULL if making it failed. */
static struct builder *builder_around(struct rlz_parser *parser, const struct build_options *options,
                                      struct error *error) {
    if (!parser) {
        return NULL;
    }
    struct builder *builder = malloc(sizeof *builder);
    if (!builder) {
        rlz_parser_free(parser);
        error_out_of_memory(error);
        return NULL;
    }
    *builder = (struct builder){*options, parser};
    return builder;
}

struct builder *builder_new(const struct build_options *options, struct error *error) {
    if (options->both_strands && options->alphabet != ALPHABET_DNA) {
        error_format(error, EINVAL, "only dna has two strands, and the alphabet is %s",
                     alphabet_name(options->alphabet));
        return NULL;
    }
    return builder_around(rlz_parser_new(options->alphabet, error), options, error);
}

void builder_free(struct builder *builder) {
    if (builder) {
        rlz_parser_free(builder->parser);
        free(builder);
    }
}

bool builder_append(struct builder *builder, const uint8_t *letters, size_t count, struct error *error) {
    if (count && builder_length(builder) + count >= TEXT_MAX_LENGTH) {
        return error_set(error, EFBIG, "a shard holds at most 2^40 symbols");
    }
    return rlz_parser_append(builder->parser, letters, count, error);
}

bool builder_break(struct builder *builder, struct error *error) {
    return rlz_parser_break(builder->parser, error);
}

uint64_t builder_length(const struct builder *builder) {
    return rlz_parser_length(builder->parser);
}

static struct text text_so_far(const struct builder *builder) {
    return (struct text){
        .shape = {builder->options.alphabet, builder->options.both_strands, builder_length(builder)},
        .novelty = rlz_parser_novelty(builder->parser),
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

struct builder *builder_split(struct builder *builder, uint64_t at, struct error *error) {
    return builder_around(rlz_parser_split(builder->parser, at, error), &builder->options, error);
}

bool builder_finish(struct builder *builder, struct sections *sections, struct text_shape *shape,
                    struct measures *measures, struct error *error) {
    if (!builder_break(builder, error)) {
        return false;
    }
    struct text text = text_so_far(builder);
    struct rlz rlz;
    if (!rlz_parser_finish(builder->parser, sections, &rlz, error)) {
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
    if (!(builder->options.engines & 1U << ENGINE_SUFFIXIENT)) {
        rlz_remove(sections);
    }
    return true;
}
