#include "store/views/options.h"

#include "core/engines/engines.h"
#include "store/filter/judge.h"
#include "store/genomes/genomes.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static const char *engine_word(unsigned number) {
    return number < ENGINE_COUNT ? engine_name(number) : NULL;
}

static const char *input_word(unsigned number) {
    return number == 0 ? "raw" : NULL;
}

static const char *pairs_word(unsigned number) {
    return number == 0 ? "interleaved" : NULL;
}

const struct view_option view_option_table[VIEW_OPTION_COUNT] = {
    [VIEW_OPTION_MIN_LENGTH] = {"min-length", "L",
                                "ignore MEMs shorter than L in mems.bed, mems.paf, gaps.bed, the counts of summary.tsv "
                                "and what plot.svg calls novel (default: 1), and shorter matches in hits/ and genomes/ "
                                "(default: 31 for dna, 10 for protein, 20 for bytes)",
                                .offset = offsetof(struct view_options, min_length)},
    [VIEW_OPTION_ENGINE] = {"engine", "E",
                            "search with suffixient, ball, skyline or grid (default: the fastest that the index has)",
                            .offset = offsetof(struct view_options, engine), .word = engine_word},
    [VIEW_OPTION_INPUT] = {"input", "raw", "take each FILE as one pattern, line ends and all",
                           .offset = offsetof(struct view_options, raw), .word = input_word},
    [VIEW_OPTION_MAX_HITS] = {"max-hits", "N", "in hits/mems.tsv, list up to N places of each MEM",
                              .offset = offsetof(struct view_options, max_hits)},
    [VIEW_OPTION_MAX_COUNT] = {"max-count", "N", "in hits/mems.tsv, stop counting a MEM's places at N",
                               .offset = offsetof(struct view_options, max_count)},
    [VIEW_OPTION_BY] = {"by", "B",
                        "in genomes/, a genome is a file, a directory, a pansn haplotype or a record (default: file if "
                        "the index has several, else pansn if the names allow, else record)",
                        .offset = offsetof(struct view_options, by), .word = genomes_by_word},
    [VIEW_OPTION_MIN_COVERED] =
        {"min-covered", "N|P%",
         "for reads/: a read matches if MEMs cover N bases, or P percent, of it (see msfs filter --help)",
         .offset = offsetof(struct view_options, min_covered), .parse = filter_parse_covered},
    [VIEW_OPTION_PAIRS] = {"pairs", "interleaved", "for reads/: each read is followed by its mate",
                           .offset = offsetof(struct view_options, interleaved), .word = pairs_word},
};

static bool parse_choice(const struct view_option *option, const char *text, uint32_t *value, struct error *error) {
    char words[256] = "";
    for (unsigned i = 0; option->word(i); i++) {
        if (strcmp(text, option->word(i)) == 0) {
            *value = i + 1;
            return true;
        }
        const char *joint = option->word(i + 1) ? ", " : " or ";
        size_t used = strlen(words);
        snprintf(words + used, sizeof words - used, "%s%s", i > 0 ? joint : "", option->word(i));
    }
    return error_set(error, EINVAL, "%s takes %s, not '%s'", option->name, words, text);
}

static bool parse_positive(const char *text, uint32_t *value, struct error *error) {
    uint64_t count;
    if (!parse_count(text, 1, UINT32_MAX, &count, error)) {
        return false;
    }
    *value = count;
    return true;
}

bool view_options_set(struct view_options *options, enum view_option_id id, const char *value, struct error *error) {
    const struct view_option *option = &view_option_table[id];
    uint32_t *member = view_options_member(options, id);
    if (option->word) {
        return parse_choice(option, value, member, error);
    }
    return (option->parse ? option->parse : parse_positive)(value, member, error) ||
           error_prefix(error, "%s", option->name);
}

bool view_options_apply(struct view_options *options, const char *setting, struct error *error) {
    for (int id = 0; id < VIEW_OPTION_COUNT; id++) {
        const char *name = view_option_table[id].name;
        size_t length = strlen(name);
        if (strncmp(setting, name, length) == 0 && setting[length] == '=') {
            return view_options_set(options, id, setting + length + 1, error);
        }
    }
    return error_set(error, EINVAL, "'%s' is not an option of any view", setting);
}

bool view_options_equal(const struct view_options *a, const struct view_options *b) {
    return memcmp(a, b, sizeof *a) == 0;
}
