/*
 * A layer with which many threads share the reading of one file. Any of them claims the next chunk of bytes, which is
 * quick and done in turn, and then reads, inflates and parses it (store/input/fastx/forecast.h) while others do the
 * same. The parser still goes through the file in order, but it leaps each stretch that it can adopt from a forecast.
 */
#pragma once

#include "store/input/fastx/forecast.h"
#include "store/input/stream/window.h"

struct chunk;
struct chunks;

struct chunks_options {
    /** About the bytes in a chunk. */
    size_t size;
    /** How many chunks to have claimed ahead of the parser. */
    size_t ahead;
    /** False for a layout that has no forecasts. */
    bool forecasts;
    struct forecast_options forecast;
};

/** Put the layer on top of the window's stream, which must have `claim`. The window then owns it. */
struct chunks *chunks_new(struct window *window, const struct chunks_options *options, struct error *error);

/** Prepare a few chunks, if the parser is short of them. Any thread may call it, at any time. */
void chunks_help(struct chunks *chunks);

/** The time that helpers have spent on claims, one at a time. No one may be helping. */
double chunks_claim_seconds(const struct chunks *chunks);

/* These are for the thread whose turn it is to parse. Offsets count the window's bytes, as `total` does. */

/** A stretch of the chunk that the window is being filled from, which lasts until the window's next fill. */
struct offer {
    struct chunk *chunk;
    const struct stretch *stretch;
    /** The stretch's first byte, and its offset. */
    const uint8_t *bytes;
    uint64_t offset;
};

/** The first stretch that ends after the window's place, if that chunk has one. */
bool chunks_offer(struct chunks *chunks, struct offer *offer);

/** Move the window's place to the end of the stretch. */
void chunks_leap(struct chunks *chunks, const struct offer *offer);

/** Keep a chunk's forecast for longer, until a chunk_release from any thread. */
void chunk_hold(struct chunk *chunk);

void chunk_release(struct chunk *chunk);

const struct forecast *chunk_forecast(const struct chunk *chunk);

/** Of its first byte. */
uint64_t chunk_offset(const struct chunk *chunk);
