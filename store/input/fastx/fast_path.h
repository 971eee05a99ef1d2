/*
 * Nearly every record is tidy, and those take a fast path that keeps its state in registers. It parses a chunk from the
 * middle of a file with no idea of what came before, and lists runs of bytes with what each would give if the careful
 * parser came to it in the right state. So a wrong guess is never used, and the fast path has no errors of its own.
 */
#pragma once

#include "store/input/records/record_batch.h"

struct tidy_run {
    /** Among the chunk's bytes. At least WINDOW_HISTORY of them come before it. */
    size_t from;
    size_t to;
    size_t lines;
    /** In the chunk's records. */
    size_t letters_from;
    size_t letters;
    /**
     * Whole records, for a parser that is between two at `from`. With none, the run is just letters and the line ends
     * between them, for a parser that is in a sequence anywhere within it.
     */
    size_t records_from;
    size_t records;
};

/** In order, and apart. Zeroed, it is empty. */
struct tidy_runs {
    struct tidy_run *items;
    size_t count;
    size_t capacity;
};

struct fast_path_options {
    /** FASTA and FASTQ, or else a sequence on each line. */
    bool headers;
    /** As for line_end_is_sequence. */
    bool dna;
    /** No record has so many letters. */
    size_t length_limit;
};

/**
 * Replace the runs and their records by those of the chunk's bytes: its `originals`, which WINDOW_PADDING zeros follow.
 * The letters of runs that are not records lie between those of the records. O(size), and it fails only for want of
 * memory.
 */
bool fast_path_parse(struct record_batch *chunk, struct tidy_runs *runs, const struct fast_path_options *options,
                     struct error *error);
