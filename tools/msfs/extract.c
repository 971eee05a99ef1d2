#include "core/base/minmax.h"
#include "store/index/fasta.h"
#include "store/system/resources.h"
#include "tools/msfs/command.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    BYTES_AT_ONCE = 1 << 17
};

static bool put(const uint8_t *bytes, size_t size, struct error *error) {
    return fwrite(bytes, 1, size, stdout) == size || error_system(error, "standard output");
}

static bool is_fasta(const struct index *index) {
    return index_get_info(index)->alphabet != ALPHABET_BYTES;
}

/* In lines for dna and protein, and otherwise as the bytes are. */
static bool print_letters(const struct index *index, const struct region *region, struct error *error) {
    uint8_t bytes[BYTES_AT_ONCE];
    uint64_t letters = region->to - region->from;
    uint64_t total = is_fasta(index) ? fasta_lines_size(letters) : letters;
    bool done = true;
    for (uint64_t at = 0; done && at < total; at += sizeof bytes) {
        size_t size = min_u64(total - at, sizeof bytes);
        if (is_fasta(index)) {
            fasta_lines_read(index, region, at, size, bytes);
        } else {
            index_extract(index, region->record, region->from + at, size, bytes);
        }
        done = put(bytes, size, error);
    }
    return done;
}

static bool print_fasta(const struct index *index, struct error *error) {
    uint8_t bytes[BYTES_AT_ONCE];
    struct fasta_layout *layout = fasta_layout_new(index, error);
    bool done = layout;
    for (uint64_t at = 0; done && at < fasta_layout_size(layout, FASTA_TEXT); at += sizeof bytes) {
        done = put(bytes, fasta_layout_read(layout, FASTA_TEXT, at, sizeof bytes, bytes), error);
    }
    fasta_layout_free(layout);
    return done;
}

static bool print_files(const struct index *index, struct error *error) {
    const struct catalog *catalog = index_get_catalog(index);
    bool done = true;
    for (uint64_t record = 0; done && record < catalog->records; record++) {
        done = print_letters(index, &(struct region){record, 0, catalog_length(catalog, record)}, error);
    }
    return done;
}

static bool parse_regions(const struct index *index, char *const *texts, struct region *regions, size_t count,
                          struct error *error) {
    const struct catalog *catalog = index_get_catalog(index);
    struct record_finder *finder = record_finder_new(catalog, error);
    bool done = finder;
    for (size_t i = 0; done && i < count; i++) {
        bool clipped;
        done = region_parse(catalog, finder, texts[i], &regions[i], &clipped, error) ||
               error_prefix(error, "%s", index_get_info(index)->path);
        if (done && clipped) {
            report_warning("region %s is cut short: its record ends at %" PRIu64, texts[i], regions[i].to);
        }
    }
    record_finder_free(finder);
    return done;
}

/* A wrong region is found before anything is printed. */
static bool print_regions(const struct index *index, char *const *texts, size_t count, struct error *error) {
    struct region *regions = calloc(count, sizeof *regions);
    bool done = regions ? parse_regions(index, texts, regions, count, error) : error_memory(error);
    for (size_t i = 0; done && i < count; i++) {
        if (is_fasta(index)) {
            printf(">%s\n", texts[i]);
        }
        done = print_letters(index, &regions[i], error);
    }
    free(regions);
    return done;
}

static enum exit_status run(const struct arguments *arguments) {
    struct error error;
    struct index_open_options options = {INDEX_CATALOG | INDEX_TEXT, ENGINE_FASTEST, usable_cores()};
    struct index *index = index_open(arguments->operands[0], &options, &error);
    size_t regions = arguments->operand_count - 1;
    bool done = index && (regions > 0 ? print_regions(index, arguments->operands + 1, regions, &error)
                                      : (is_fasta(index) ? print_fasta : print_files)(index, &error));
    index_close(index);
    return done ? EXIT_DONE : report_error(&error);
}

const struct command extract_command = {
    .name = "extract",
    .summary = "print the indexed text, or regions of it",
    .operands = "INDEX [REGION...]",
    .description = "Print the text of a dna or protein index as FASTA, in upper case, and that of a\n"
                   "bytes index as it was. A REGION is NAME, NAME:FROM or NAME:FROM-TO, counting\n"
                   "from 1 with both ends included, as in samtools and column 4 of mems.bed.\n",
    .examples = "  msfs extract chr1.msx > text.fa\n"
                "  msfs extract chr1.msx 'HG002#chr1:1,000-2,000'\n",
    .run = run,
};
