#include "core/engines/text_only.h"

#include "core/text/block_tree.h"
#include "core/text/rlz.h"

#include <stdlib.h>
#include <string.h>

static void *open_rlz(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    struct rlz *rlz = malloc(sizeof *rlz);
    if (rlz ? rlz_open(rlz, sections, shape, error) : error_memory(error)) {
        return rlz;
    }
    free(rlz);
    return NULL;
}

static void extract_rlz(const void *rlz, uint64_t from, size_t count, uint16_t *out) {
    rlz_extract(rlz, from, count, out);
}

static void *open_blocks(const struct sections *sections, const struct text_shape *shape, struct error *error) {
    struct block_tree *tree = malloc(sizeof *tree);
    if (tree ? block_tree_open(tree, sections, shape, error) : error_memory(error)) {
        return tree;
    }
    free(tree);
    return NULL;
}

static void extract_blocks(const void *tree, uint64_t from, size_t count, uint16_t *out) {
    block_tree_extract(tree, from, count, out);
}

static const char *const rlz_prefixes[] = {"rlz.", NULL};
static const char *const blocks_prefixes[] = {"blocks.", NULL};

static const struct engine engines[] = {
    {.section_prefixes = rlz_prefixes, .open = open_rlz, .close = free, .extract = extract_rlz},
    {.section_prefixes = blocks_prefixes, .open = open_blocks, .close = free, .extract = extract_blocks},
};

const struct engine *text_only_engine(const char *section_name) {
    for (size_t i = 0; i < sizeof engines / sizeof *engines; i++) {
        const char *prefix = engines[i].section_prefixes[0];
        if (strncmp(section_name, prefix, strlen(prefix)) == 0) {
            return &engines[i];
        }
    }
    return NULL;
}
