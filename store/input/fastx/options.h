/* What a reader of FASTA and FASTQ is told about its input. */
#pragma once

#include "core/base/alphabet.h"

struct fastx_options {
    enum alphabet alphabet;
    bool is_query;
    /** Batches get whole records, with their own bytes. */
    bool originals;
    /** For a record that has no header, or NULL. It must outlive the reader. */
    const char *name;
};
