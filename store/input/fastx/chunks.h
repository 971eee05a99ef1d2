/*
 * A stream that is read in chunks, each of which goes through the fast path. The careful parser still sees the file in
 * order, through its window, but it skips each tidy run that it can take as it is.
 *
 * Many threads can share a file or memory, plain or BGZF. Any of them claims the next chunk, which is quick and done in
 * turn, and then reads, inflates and parses it while others do the same.
 */
#pragma once

#include "store/input/fastx/fast_path.h"
#include "store/input/stream/window.h"

struct chunk_queue;

struct chunk_options {
    /** About the bytes in a chunk, or 0 for the usual number. */
    size_t size;
    /** How many threads will call chunks_help. If any do, the window's stream must have `claim`. */
    unsigned helpers;
    /** NULL to leave the chunks unparsed. */
    const struct fast_path_options *fast_path;
};

/** Put the layer on top of the window's stream. The window then owns it. */
struct chunk_queue *chunks_new(struct stream_window *window, const struct chunk_options *options, struct error *error);

/** Prepare a few chunks, if the parser is short of them. Any thread may call it, at any time. */
void chunks_help(struct chunk_queue *chunks);

/** The time that helpers have spent on claims, one at a time. No one may be helping. */
double chunks_claim_seconds(const struct chunk_queue *chunks);

/* These are for the thread whose turn it is to parse. Offsets count the window's bytes, as `total` does. */

/**
 * Say how many letters the present record has so far, or 0 between two. Amid a long one the careful parser is as fast
 * as the fast path, so if no one helps, the window is filled directly and a copy is saved.
 */
void chunks_note_length(struct chunk_queue *chunks, uint64_t length);

/**
 * The first run that ends after the window's place, or NULL if the chunk that the window is being filled from has none.
 * It and its chunk, *lender, last until the window's next fill.
 */
const struct tidy_run *chunks_next_run(struct chunk_queue *chunks, struct lender **lender);

/** Move the window's place to the end of that run. */
void chunks_skip_run(struct chunk_queue *chunks);
