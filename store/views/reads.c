/* reads/matched and reads/unmatched: what store/filter prints for one input. */
#include "store/views/passes.h"

#include "store/filter/filter.h"

#include <stdlib.h>

static void *begin_reads(const struct view *view, unsigned threads, struct error *error) {
    (void)threads;
    struct filter_options *options = malloc(sizeof *options);
    if (!options) {
        error_out_of_memory(error);
        return NULL;
    }
    *options = (struct filter_options){
        .rule = {view->options.min_length, view->options.min_covered},
        .deplete = view->id == VIEW_READS_UNMATCHED,
        .interleaved = view->options.interleaved,
    };
    return options;
}

static bool filter_source(void *pass, struct query_pool *pool, const struct source *source,
                          const struct query_options *query, view_write *write, void *context, uint64_t *patterns,
                          struct error *error) {
    struct filter_options options = *(const struct filter_options *)pass;
    options.reads = source;
    options.outputs[0] = (struct filter_output){write, context, COMPRESSION_NONE};
    struct filter_counts counts;
    bool done = filter_run(query_pool_index(pool), &options, query, &counts, error);
    *patterns = counts.reads_in;
    return done;
}

const struct view_pass reads_pass = {.begin = begin_reads, .read = filter_source, .free = free};
