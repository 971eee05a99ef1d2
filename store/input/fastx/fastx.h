/*
 * The reader of FASTA, FASTQ and text without headers. A record takes one of two paths. The fast path (fast_path.h)
 * parses tidy records a chunk at a time, on any thread. The careful parser (parser.h) has all the rest, and every
 * error.
 */
#pragma once

#include "store/input/detect/format.h"
#include "store/input/fastx/chunks.h"
#include "store/input/fastx/options.h"

/** A layout of sequences without headers becomes LAYOUT_HEADERS if a header comes first after all. */
struct format_reader *fastx_open(struct record_input *input, enum input_layout *layout,
                                 const struct fastx_options *options, struct error *error);

static inline bool fastx_has_fast_path(enum input_layout layout) {
    return layout == LAYOUT_HEADERS || layout == LAYOUT_LINES;
}

/** How chunks must be parsed for this reader, if no batch will have a target below `target`. */
struct fast_path_options fastx_fast_path(const struct format_reader *reader, size_t target);

/** From now on, take the tidy runs of the chunks that the window is filled from. */
void fastx_take_chunks(struct format_reader *reader, struct chunk_queue *chunks);
