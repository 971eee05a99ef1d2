/* Lets threads work out blocks of the suffix order apart, and hands their runs to the sink in order. */
#pragma once

#include "core/construct/runs/suffix_run.h"

enum {
    /** A block with more runs than this has to wait for its turn before it can go on. */
    RUN_WRITER_CAPACITY = 1 << 15
};

/** Collects the runs of one block. */
struct run_writer {
    struct suffix_run *runs;
    size_t count;
    struct run_stream *stream;
    uint64_t block;
    /** Below the number of threads, and different for blocks that are filled at once. */
    unsigned worker;
};

/** The slow half of run_writer_add. */
bool run_writer_flush(struct run_writer *writer, struct error *error);

/** Add the next prefixes of the order. They join the last run if they can. */
static inline bool run_writer_add(struct run_writer *writer, const struct suffix_run *run, struct error *error) {
    if (writer->count && run_goes_on(&writer->runs[writer->count - 1], run)) {
        run_extend(&writer->runs[writer->count - 1], run);
        return true;
    }
    writer->runs[writer->count++] = *run;
    return writer->count < RUN_WRITER_CAPACITY || run_writer_flush(writer, error);
}

/** The suffix order as a row of blocks. */
struct run_source {
    uint64_t blocks;
    /** Add a block's runs, if it has any. */
    bool (*fill)(const void *context, uint64_t block, struct run_writer *writer, struct error *error);
    void *context;
    /**
     * NULL, or what makes some of the blocks from `first` on ready to fill, and tells where those end. It is called
     * while no block is under way.
     */
    bool (*prepare)(void *context, uint64_t first, uint64_t *end, struct error *error);
};

bool run_stream(const struct run_source *source, const struct build_options *options, suffix_run_sink *sink,
                void *context, struct error *error);

/** The peak bytes that run_stream uses for a text of `total` symbols. */
static inline uint64_t run_stream_estimate(uint64_t total, unsigned threads) {
    return min_u64(total, (uint64_t)threads * RUN_WRITER_CAPACITY) * sizeof(struct suffix_run);
}
