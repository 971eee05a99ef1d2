/* One thread's means of going from a block of MEMs to what each genome covers. The blocks are as for finder.h. */
#pragma once

#include "core/base/interrupt.h"
#include "store/genomes/coverage.h"
#include "store/query/block.h"

struct cover_finder;

/** This loads the index's occurrences if need be. The index and the genomes must outlive the finder. */
struct cover_finder *cover_finder_new(const struct index *index, const struct genomes *genomes, struct error *error);

/** Takes NULL. */
void cover_finder_free(struct cover_finder *finder);

struct cover_consumer {
    /**
     * Takes the next covers, by rising start, of the matches that start in a piece; `ends` is set in each piece's last
     * call. Unless the covers are very many, all the block's are found before the first call.
     */
    bool (*take)(void *context, const struct piece *piece, const struct cover *covers, size_t count, bool ends,
                 struct error *error);
    void *context;
    struct interrupt interrupt;
};

bool cover_finder_run(struct cover_finder *finder, const struct block *block, uint32_t min_length,
                      const struct cover_consumer *consumer, struct error *error);
