/* Which periodic stretches are cut short before parsing (abridged.h). */
#pragma once

enum {
    /** A stretch has this period, or one that divides it: any up to 8, and 10, 12, 14, 15, 20, 21 and so on. */
    ABRIDGED_PERIOD = 840,
    /** Stretches up to this length stay whole. */
    ABRIDGED_KEPT = 10 * ABRIDGED_PERIOD,
    /** A longer one keeps at most this much more for each different length that such stretches have. */
    ABRIDGED_STEP = 5 * ABRIDGED_PERIOD,
};
