/* The text of a dna or protein index as a FASTA file and its .fai, each readable at any offset without being stored. */
#pragma once

#include "store/index/index.h"
#include "store/index/records/region.h"

enum {
    FASTA_LINE_WIDTH = 60
};

enum fasta_file {
    FASTA_TEXT,
    FASTA_FAI,
};

/** Where each record lies in the two files, at 16 bytes a record. Constant, so threads may share it. */
struct fasta_layout;

/** The index needs INDEX_CATALOG, and must outlive the layout. */
struct fasta_layout *fasta_layout_new(const struct index *index, struct error *error);

void fasta_layout_free(struct fasta_layout *layout);

uint64_t fasta_layout_size(const struct fasta_layout *layout, enum fasta_file file);

/** As pread: returns the bytes copied, which are fewer than `size` only at the end. FASTA_TEXT needs INDEX_ALL. */
size_t fasta_layout_read(const struct fasta_layout *layout, enum fasta_file file, uint64_t offset, size_t size,
                         uint8_t *out);

/** The bytes that so many letters take in lines, each with its newline. */
static inline uint64_t fasta_lines_size(uint64_t letters) {
    return letters + (letters + FASTA_LINE_WIDTH - 1) / FASTA_LINE_WIDTH;
}

/** Copy bytes [offset, offset + size) of the region's lines, which must have them, to out. Needs INDEX_ALL. */
void fasta_lines_read(const struct index *index, const struct region *region, uint64_t offset, size_t size,
                      uint8_t *out);
