/*
 * Nearly every record is tidy, and those take a quick path that keeps its state in registers. It has no errors of its
 * own, and needs to know nothing of what came before: at anything else it leaves that record to the parser.
 */
#pragma once

#include "store/input/record_batch.h"

/** The start of a record, perhaps, in bytes that WINDOW_PADDING zeros follow. */
struct quick_place {
    const uint8_t *at;
    const uint8_t *end;
    uint64_t line;
};

struct quick_limits {
    /** FASTA and FASTQ, or else a sequence on each line. */
    bool headers;
    /** Stop before a record of so many letters. */
    size_t length;
    /** Stop once the batch costs so much. */
    size_t cost;
    /** Stop once the batch has so many records. */
    size_t count;
    /** Where the batch's originals would start if they lay before the place, or NULL. */
    const uint8_t *base;
    /** Stop before a record that starts here or later. */
    const uint8_t *until;
};

/** Add tidy records to the batch, and move the place past them. It fails only for want of memory. */
bool quick_add(struct record_batch *batch, struct quick_place *place, const struct quick_limits *limits,
               struct error *error);
