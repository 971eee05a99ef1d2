/* MS along a pattern of any length, in a fixed number of bins that double in width as it grows. */
#pragma once

#include "store/views/ms_segment.h"

enum {
    TRACK_BINS = 1024
};

/** Zeroed, it is empty. */
struct track {
    uint64_t length;
    /** A bin is 1 << shift letters wide. */
    unsigned shift;
    double ms_sums[TRACK_BINS];
    uint64_t novel[TRACK_BINS];
};

/** Lengthen the track by letters that have MS 0 and are not novel. */
void track_extend(struct track *track, uint64_t letters);

/** Add a segment, of a pattern that starts at `pattern_start` in the track. */
void track_add_segment(struct track *track, uint64_t pattern_start, const struct ms_segment *segment);

void track_add_novel(struct track *track, uint64_t from, uint64_t to);

static inline size_t track_bin_count(const struct track *track) {
    return track->length ? ((track->length - 1) >> track->shift) + 1 : 0;
}

/** The letters in a bin. The last may have fewer than the rest. */
uint64_t track_bin_width(const struct track *track, size_t bin);
