/* Formats that people give for sequences but that are not FASTA or FASTQ. */
#pragma once

#include "store/input/detect/lines.h"

struct foreign_format {
    /** With its article, if it needs one. */
    const char *name;
    /** What to do about it. */
    const char *remedy;
    /** People index such files as bytes on purpose, so that need not be asked for. */
    bool is_document;
};

/** These can be queries. */
extern const struct foreign_format foreign_sam;
extern const struct foreign_format foreign_bam;
extern const struct foreign_format foreign_cram;

/** The error for a file in this format. The hint follows the remedy. */
bool foreign_refuse(const struct foreign_format *format, const char *hint, struct error *error);

/** By the first bytes as they are, once decompressed. NULL if none is known. */
const struct foreign_format *foreign_binary(struct byte_span bytes);

/** By the first bytes as UTF-8. NULL if none is known. */
const struct foreign_format *foreign_text(struct byte_span text);
