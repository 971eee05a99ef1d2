#include "core/construct/pfp/prefix_free.h"

#include "core/construct/pfp/phrase_suffixes.h"

static bool stream_suffixes(struct pfp_job *job, const struct parse_plan *plan, struct error *error) {
    const struct parse *parse = &job->parse;
    uint16_t first_symbol = parse_code(parse, parse->starts[parse->distinct] - 1);
    job->empty_prefix = (struct suffix_run){0, 0, 0, UINT64_MAX, first_symbol, job->options->node_length};
    progress_report(&job->options->progress, "sorting", 0, 0);
    bool declined = !plan->buckets;
    return (declined || phrase_suffixes_stream_by_buckets(job, plan->pass_size, &declined, error)) &&
           (!declined || phrase_suffixes_stream_by_suffix_array(job, error));
}

bool prefix_free_stream(const struct text *text, const struct parse_plan *plan, const struct build_options *options,
                        suffix_run_sink *sink, void *context, struct error *error) {
    struct abridged abridged;
    struct abridged_relay relay = {&abridged, sink, context, 0};
    struct pfp_job job = {.shape = &text->shape, .options = options, .sink = abridged_sink, .context = &relay};
    bool ok = abridged_init(&abridged, text, error) && parse_text(&job.parse, &abridged, plan, options, error) &&
              stream_suffixes(&job, plan, error);
    parse_order_free(&job.order);
    parse_free(&job.parse);
    abridged_free(&abridged);
    return ok;
}

struct parse_plan prefix_free_plan(const struct text *text, unsigned level, uint64_t spare_memory) {
    struct size_estimate predicted = size_estimator_predict(text->size_estimator, level);
    return (struct parse_plan){
        .window = window_shape_for(text->shape.alphabet),
        .spacing = SIZE_ESTIMATOR_LEAST_SPACING << level,
        .buckets = text->shape.alphabet == ALPHABET_DNA && predicted.typical <= PHRASE_SUFFIX_LONGEST_TYPICAL / 2,
        .pass_size = phrase_suffixes_pass_size(&predicted, spare_memory),
        .predicted = predicted,
    };
}

uint64_t prefix_free_estimate(const struct text *text, const struct parse_plan *plan, unsigned threads) {
    struct size_estimate high = plan->predicted;
    high.distinct += high.distinct / 4;
    high.symbols += high.symbols / 10;
    if (high.phrases > PARSE_MAX_PHRASES || high.distinct > PARSE_MAX_DISTINCT) {
        return UINT64_MAX;
    }
    uint64_t total = text_total(&text->shape);
    uint64_t dictionary =
        high.symbols * parse_bits_for(text->shape.alphabet) / 8 + high.distinct * (sizeof(uint64_t) + 1);
    uint64_t suffixes = plan->buckets ? phrase_suffixes_buckets_estimate(&high, text, threads)
                                      : phrase_suffixes_suffix_array_estimate(&high, &text->shape);
    return dictionary + suffixes + parse_buffer_estimate(total, threads) + run_stream_estimate(total, threads);
}
