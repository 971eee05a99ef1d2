/* reads/matched and reads/unmatched: what store/filter prints for one input. */
#pragma once

#include "store/views/view.h"

extern const struct view_pass reads_pass;
