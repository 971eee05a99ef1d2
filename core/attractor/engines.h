/* The three solutions of Gao's paper as engines, with LZ77 phrase ends as the attractor. A scratch is a struct scanner.
 */
#pragma once

#include "core/engine.h"

extern const struct engine grid_engine;
extern const struct engine skyline_engine;
extern const struct engine ball_engine;
