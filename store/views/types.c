/* Every view, declared once. */
#include "store/views/passes.h"
#include "store/views/printer.h"

enum {
    NEEDS_HITS = NEEDS_POSITION | NEEDS_OCCURRENCES,
    READS_OPTIONS = 1U << VIEW_OPTION_MIN_COVERED | 1U << VIEW_OPTION_PAIRS,
};

const struct view_type view_types[VIEW_COUNT] = {
    [VIEW_MS] = {"ms", "for each position, the length of the longest match from there", NEEDS_LENGTHS,
                 .print = print_ms, .size = size_of_ms},
    [VIEW_MS_U32] = {"ms.u32", "the same as little-endian 32-bit integers", NEEDS_LENGTHS, .print = print_ms_u32,
                     .size = size_of_ms_u32},
    [VIEW_POSITIONS] = {"positions", "for each position, where in the text that match lies",
                        NEEDS_LENGTHS | NEEDS_POSITION, .print = print_positions},
    [VIEW_MEMS_BED] = {"mems.bed", "the maximal exact matches (MEMs), as BED6", NEEDS_POSITION,
                       .print = print_mems_bed},
    [VIEW_MEMS_PAF] = {"mems.paf", "the same as PAF", NEEDS_POSITION | NEEDS_PATTERN_LENGTH, .print = print_mems_paf},
    [VIEW_GAPS_BED] = {"gaps.bed", "the stretches that no MEM covers: the novel sequence", .print = print_gaps},
    [VIEW_SUMMARY] = {"summary.tsv", "a row per pattern: name length mems longest mean_ms covered", NEEDS_LENGTHS,
                      .print = print_summary, .advance = advance_summary},
    [VIEW_BEDGRAPH] = {"ms.bedgraph", "the lengths as a track for genome browsers", NEEDS_LENGTHS,
                       .print = print_bedgraph, .advance = advance_bedgraph},
    [VIEW_PLOT] = {"plot.svg", "a picture of the lengths and of what is novel", NEEDS_LENGTHS, .pass = &plot_pass},
    [VIEW_HITS_MEMS] = {"hits/mems.tsv", "how often each MEM occurs, and with --max-hits, where", NEEDS_HITS,
                        1U << VIEW_OPTION_MAX_HITS | 1U << VIEW_OPTION_MAX_COUNT, .pass = &hits_mems_pass},
    [VIEW_HITS_MATCHES] = {"hits/matches.paf", "every match that cannot be extended at its place in the text",
                           NEEDS_HITS | NEEDS_PATTERN_LENGTH, .pass = &hits_matches_pass},
    [VIEW_GENOMES_COVERAGE] = {"genomes/coverage.tsv", "how much of each pattern each genome covers", NEEDS_HITS,
                               1U << VIEW_OPTION_BY, .pass = &genomes_coverage_pass},
    [VIEW_GENOMES_BEST] = {"genomes/best.tsv", "a row per pattern: the genome that covers most of it", NEEDS_HITS,
                           1U << VIEW_OPTION_BY, .pass = &genomes_best_pass},
    [VIEW_GENOMES_CONSERVATION] = {"genomes/conservation.bedgraph", "how many genomes cover each position", NEEDS_HITS,
                                   1U << VIEW_OPTION_BY, .pass = &genomes_conservation_pass},
    [VIEW_GENOMES_PLOT] = {"genomes/plot.svg", "a heat map of which genomes lack which parts", NEEDS_HITS,
                           1U << VIEW_OPTION_BY, .pass = &genomes_plot_pass},
    [VIEW_READS_MATCHED] = {"reads/matched", "the reads that match, as msfs filter prints them",
                            NEEDS_RECORDS | NEEDS_POSITION, READS_OPTIONS, .pass = &reads_pass},
    [VIEW_READS_UNMATCHED] = {"reads/unmatched", "the other reads", NEEDS_RECORDS | NEEDS_POSITION, READS_OPTIONS,
                              .pass = &reads_pass},
};
