/* What an open index of the default engine holds, in either layout. */
#pragma once

#include "core/engine.h"
#include "core/sbwt/sbwt.h"
#include "core/text/rlz.h"

struct suffixient {
    struct text_shape shape;
    struct rlz rlz;
    enum layout layout;
    /** A sample is a position on any strand. The table divides them into 2^table_bits buckets, each sorted by its keys.
     */
    struct packed table;
    struct packed keys;
    struct packed samples;
    unsigned table_bits;
    /**
     * In the flat layout, a sample with a BREAK in the reach of its key has zeros from there on, and this value for its
     * follow bits, which sends a search to the text. It is the rarest value, and is kept as the hint of the table's
     * last entry.
     */
    unsigned escape;
    /** The compact layout's short level. */
    struct sbwt sbwt;
};
