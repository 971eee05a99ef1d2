/* The records of a SAM, BAM or CRAM file, as htslib parses them. */
#pragma once

#include "store/input/alignments/hts_streams.h"
#include "store/input/detect/format.h"

#include <htslib/sam.h>

struct alignment_file {
    struct record_input *input;
    enum input_layout layout;
    sam_hdr_t *header;
    /** The line ends of SAM that were read, or else the records. */
    uint64_t count;
    /** For SAM. */
    struct buffer line;
    /** For BAM and CRAM. */
    struct hts_stream stream;
    hFILE *bytes;
    htsFile *file;
    /** For CRAM: the reference in use, or NULL. */
    char *reference;
};

/** Read the header. Whether this fails or not, the file must be closed. */
bool alignment_file_open(struct alignment_file *file, struct record_input *input, enum input_layout layout,
                         const struct query_format *format, struct error *error);

/** *found is false at the end of a file that is whole. */
bool alignment_file_read(struct alignment_file *file, bam1_t *record, bool *found, struct error *error);

void alignment_file_close(struct alignment_file *file);
