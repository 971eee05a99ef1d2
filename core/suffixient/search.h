/* The search of struct engine, for either layout. */
#pragma once

#include "core/suffixient/lanes.h"

void *suffixient_scratch_for(const struct suffixient *index, const struct layout_search *layout, struct error *error);

void suffixient_scratch_free(void *scratch);

bool suffixient_search(const void *index, void *scratch, const struct search_task *task, struct mem_lists *out,
                       struct error *error);
