/* Reads a view at any offset, keeping what it printed last. Reads need no lock of the mount's, and may overlap. */
#pragma once

#include "fs/results/result.h"

struct view_reader;

/** Keep the result, which is pinned now, and the index until view_reader_free. NULL for want of memory. */
struct view_reader *view_reader_new(struct result *result, const struct result_view *counted,
                                    struct index_version *index_version);

void view_reader_free(struct view_reader *reader);

/** Copy bytes that the view has. */
bool view_reader_read(struct view_reader *reader, uint64_t offset, size_t size, uint8_t *out, struct error *error);

/** If the view is being read straight through, print a block that will soon be wanted. Several threads may call it. */
void view_reader_print_ahead(struct view_reader *reader);
