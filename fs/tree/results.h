/*
 * results/, its hidden twin for unnamed queries, and the directories of views below them. These stand for a name and
 * not for a query, so a shell that is in results/NAME sees the new results when an editor replaces queries/NAME.
 */
#pragma once

#include "fs/tree/node.h"

extern const struct node_type named_results_type;
extern const struct node_type unnamed_results_type;
