/* plot.svg, gathered from a result's blocks in constant memory. It is under 200 KB, and empty without blocks. */
#pragma once

#include "store/views/view.h"

extern const struct view_pass plot_pass;
