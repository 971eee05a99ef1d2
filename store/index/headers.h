/* The section that holds the records' names and descriptions. */
#pragma once

#include "store/index/manifest.h"
#include "store/index/names.h"

/** Check one shard's headers, and give them to the namer. */
bool headers_read(struct namer *namer, const struct manifest *manifest, const struct container *container,
                  struct error *error);
