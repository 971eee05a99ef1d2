/* What to read of an index, and how. */
#pragma once

#include "store/index/info.h"

/** What to read. The engine alone serves searches without positions, and the catalog alone names and sizes. */
enum index_parts {
    INDEX_ENGINE = 1,
    INDEX_CATALOG = 2,
    INDEX_ALL = INDEX_ENGINE | INDEX_CATALOG,
    /** Beside INDEX_CATALOG, in place of INDEX_ENGINE: the text alone, which is a small part of an engine. */
    INDEX_TEXT = 4,
    /** Beside INDEX_ALL: the occurrences, if it has them, which are otherwise read when they are first needed. */
    INDEX_OCCURRENCES = 1 << 7,
    /**
     * Beside the others: map the large sections instead, so that processes share them. Their checksums go unchecked,
     * and writing to a file or cutting it short while the index is open can crash the process.
     */
    INDEX_MAPPED = 1 << 8,
};

struct index_open_options {
    enum index_parts parts;
    /** May be ENGINE_FASTEST. */
    enum engine_id engine;
    /** How many threads may read at once; 0 is 1. */
    unsigned threads;
};
