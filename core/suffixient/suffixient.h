/*
 * The default engine: a suffixient array (Cenzato et al., "Suffixient Arrays") over an RLZ text, in one of two layouts
 * (flat.h, compact.h).
 *
 * A search extends its match along the text. At a mismatch, the new match is the longest suffix that the pattern so far
 * shares with the text up to one of a few samples (set.h).
 */
#pragma once

#include "core/engine.h"

extern const struct engine suffixient_engine;
