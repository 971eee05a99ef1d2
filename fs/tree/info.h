/* The small files that are made whole when they are looked up: README, info, info.json and those in meta/. */
#pragma once

#include "fs/tree/node.h"

extern const struct node_type meta_type;

int readme_lookup(struct node *directory, const char *name, struct node **child);

int info_lookup(struct node *directory, const char *name, struct node **child);

int info_json_lookup(struct node *directory, const char *name, struct node **child);
