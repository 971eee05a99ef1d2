/* genomes.tsv, and the indexed text: text.fa and text.fa.fai, or text/. Each node shows one version of the index. */
#pragma once

#include "fs/tree/node.h"

int fasta_lookup(struct node *directory, const char *name, struct node **child);

int genomes_lookup(struct node *directory, const char *name, struct node **child);

int records_lookup(struct node *directory, const char *name, struct node **child);
