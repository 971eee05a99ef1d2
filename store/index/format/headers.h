/* The section that holds the records' names and descriptions. */
#pragma once

#include "store/index/format/manifest.h"
#include "store/index/records/names.h"

/** Check one shard's headers, and give them to the namer. */
bool headers_read(struct namer *namer, const struct manifest *manifest, const struct container *container,
                  struct error *error);
