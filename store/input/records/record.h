/* What a reader gives, and what it is asked for. */
#pragma once

#include "core/base/alphabet.h"

#include <stdatomic.h>
#include <stdbool.h>

#define READER_MAX_NAME (UINT32_C(1) << 20)
/** Of a text. A query's header may have any length, and its description is cut after a megabyte or two. */
#define READER_MAX_HEADER (UINT32_C(1) << 28)
#define READER_MAX_PATTERN UINT32_MAX

struct record {
    /** Without white space. Empty for a bare pattern and for a nameless header. From a header, it is valid UTF-8. */
    const char *name;
    /** The rest of the header, trimmed. Valid UTF-8, perhaps empty. */
    const char *description;
    /** The line where the record starts, from 1; or 0 in SAM, BAM and CRAM. */
    uint64_t line;
};

/** The alphabet of a text, carried from each of its files to the next. Zeroed, it leaves the choice to the content. */
struct alphabet_choice {
    enum {
        /** No file has had any content yet, so none has had a record. */
        CHOICE_OPEN,
        /** By an earlier file's content. A file that plainly is of another alphabet is refused. */
        CHOICE_GUESSED,
        /** By the user. */
        CHOICE_GIVEN,
    } state;
    enum alphabet alphabet;
};

/** Whether a batch also has each record's own bytes (record_batch_original), so that they can be passed on. */
enum originals {
    ORIGINALS_NONE,
    /**
     * As the file has them, once decompressed and decoded: from the record's first byte up to the next record, so with
     * any blank lines and comments after it. A line end is added where the last is missing. SAM, BAM and CRAM give
     * FASTQ.
     */
    ORIGINALS_TEXT,
    /**
     * As uncompressed BAM: the read's record with its tags, and the secondary and supplementary records of that name
     * which lie next to it. After reader_bam_header and within BGZF they make a BAM file. Opening anything but SAM, BAM
     * or CRAM fails with EINVAL.
     */
    ORIGINALS_BAM,
};

struct query_format {
    /** The index's. */
    enum alphabet alphabet;
    /** The whole query, once decompressed, is one pattern. */
    bool raw;
    /** With originals, take records in batches only. None is left unfinished, however long it is. */
    enum originals originals;
    /**
     * The FASTA file that a CRAM was compressed against. NULL stands for the local file that the CRAM's header names,
     * and "" for none.
     */
    const char *reference;
    /** The most bytes that the query may have once decompressed, or 0 for no limit. */
    uint64_t max_size;
    /** May be NULL. Once any thread sets it the reader soon fails with ECANCELED, even on a silent pipe or amid blanks.
     */
    const atomic_bool *cancel;
};
