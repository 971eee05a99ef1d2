/* The indexed text: genomes.tsv, and text.fa and text.fa.fai or, for bytes, text/. Each node shows one index version.
 */
#pragma once

#include "fs/tree/node.h"

int fasta_lookup(struct node *directory, const char *name, struct node **child);

int genomes_lookup(struct node *directory, const char *name, struct node **child);

int records_lookup(struct node *directory, const char *name, struct node **child);
