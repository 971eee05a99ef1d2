#include "store/views/track.h"

#include "core/base/minmax.h"

#include <string.h>

void track_extend(struct track *track, uint64_t letters) {
    enum {
        HALF = TRACK_BINS / 2
    };
    for (track->length += letters; track_bin_count(track) > TRACK_BINS; track->shift++) {
        for (size_t i = 0; i < HALF; i++) {
            track->ms_sums[i] = track->ms_sums[2 * i] + track->ms_sums[2 * i + 1];
            track->novel[i] = track->novel[2 * i] + track->novel[2 * i + 1];
        }
        memset(track->ms_sums + HALF, 0, HALF * sizeof *track->ms_sums);
        memset(track->novel + HALF, 0, HALF * sizeof *track->novel);
    }
}

/* How much of [from, to) lies in the bin of `from`. */
static uint64_t part_in_bin(const struct track *track, uint64_t from, uint64_t to) {
    return min_u64(to, ((from >> track->shift) + 1) << track->shift) - from;
}

void track_add_segment(struct track *track, uint64_t pattern_start, const struct ms_segment *segment) {
    uint64_t from = pattern_start + segment->from;
    uint64_t to = from + ms_segment_matched(segment);
    for (struct ms_segment part = *segment; from < to; from += part.count, part.top -= part.count) {
        part.count = part_in_bin(track, from, to);
        track->ms_sums[from >> track->shift] += (double)(int64_t)ms_segment_sum(&part);
    }
}

void track_add_novel(struct track *track, uint64_t from, uint64_t to) {
    for (uint64_t count; from < to; from += count) {
        count = part_in_bin(track, from, to);
        track->novel[from >> track->shift] += count;
    }
}

uint64_t track_bin_width(const struct track *track, size_t bin) {
    return part_in_bin(track, (uint64_t)bin << track->shift, track->length);
}
