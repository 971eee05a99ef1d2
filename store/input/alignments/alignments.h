/* The reader of SAM, BAM and CRAM, which gives each read as `samtools fastq` does. */
#pragma once

#include "store/input/detect/format.h"

/** In a build without htslib it refuses the format. */
struct format_reader *alignments_open(struct record_input *input, enum input_layout layout,
                                      const struct query_format *format, struct error *error);
