/* Deciding how to read a source from its first bytes, which stay in the window, so that pipes work too. */
#pragma once

#include "store/input/detect/lines.h"
#include "store/input/records/format_reader.h"

enum input_layout {
    /** FASTA and FASTQ, in any mixture. */
    LAYOUT_HEADERS,
    /** A sequence on each line. */
    LAYOUT_LINES,
    /** One sequence, on any number of lines. */
    LAYOUT_SEQUENCE,
    /** The same, taken for DNA by its start, which the rest must bear out. */
    LAYOUT_GUESSED_DNA,
    /** Any bytes on each line. */
    LAYOUT_BYTE_LINES,
    /** One record of all the bytes. */
    LAYOUT_WHOLE,
    LAYOUT_SAM,
    LAYOUT_BAM,
    LAYOUT_CRAM,
};

static inline bool layout_has_alignments(enum input_layout layout) {
    return layout >= LAYOUT_SAM;
}

/**
 * Each makes the input's window decode its bytes if need be. For sequences, the layout is the one to use if no header
 * comes first, which only the parser can tell, since any amount of comments may.
 */
bool detect_text(struct record_input *input, struct alphabet_choice *choice, enum input_layout *layout,
                 struct error *error);
bool detect_query(struct record_input *input, const struct query_format *format, enum input_layout *layout,
                  struct error *error);
