/*
 * Parsing bytes from the middle of a file, with no idea of what came before. A forecast lists stretches of them, and
 * what each would give if the parser came to it in the right state. So a wrong guess is never used, and does no harm.
 */
#pragma once

#include "store/input/record_batch.h"

struct stretch {
    /** Among the bytes. */
    size_t from;
    size_t to;
    size_t lines;
    /** In the forecast's records. */
    size_t letters_from;
    size_t letters;
    /**
     * Whole records, for a parser that is between two at `from`. With none, the stretch is just letters and the line
     * ends between them, for a parser that is in a sequence anywhere within it.
     */
    size_t records_from;
    size_t records;
};

/** Zeroed, it is empty. */
struct forecast {
    /** The letters of stretches that are not records lie between those of the records. */
    struct record_batch records;
    /** In order, and apart. */
    struct stretch *stretches;
    size_t count;
    size_t capacity;
};

struct forecast_options {
    /** FASTA and FASTQ, or else a sequence on each line. */
    bool headers;
    /** No record has so many letters. */
    size_t length_limit;
    /** No stretch has fewer bytes. At least 1. */
    size_t least_stretch;
};

/** Replace the forecast by that of bytes which WINDOW_PADDING zeros follow. O(size). */
bool forecast_make(struct forecast *forecast, const uint8_t *bytes, size_t size, const struct forecast_options *options,
                   struct error *error);

void forecast_free(struct forecast *forecast);
