/*
 * libmsfs: exact matching statistics and maximal exact matches against a compressed index of a repetitive text.
 *
 * A call that can fail takes an msfs_error last, which may be NULL. It fails by returning NULL, or the error's code in
 * place of 0. The library never prints or exits, and has no global state. Numbers and coordinates count from 0.
 */
#ifndef MSFS_H
#define MSFS_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define MSFS_API __attribute__((visibility("default")))
#else
#define MSFS_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/** The library's version, such as "1.2.3". */
MSFS_API const char *msfs_version(void);

/** The caller's own. Only a failure writes to it. */
typedef struct msfs_error {
    /** An errno value: EINVAL for a wrong argument, EBADMSG for a malformed input or a damaged index. */
    int code;
    /** One line for the user, with no newline. */
    char message[1024];
} msfs_error;

/* Calls of one handler never overlap, but they may come from any thread. Strings last until the handler returns. */

/** Takes one line about something that the user may not have meant. */
typedef void msfs_warning_handler(void *context, const char *message);

/** Takes a phase's name, such as "reading", and how far it has got. `total` is 0 where it is unknown. */
typedef void msfs_progress_handler(void *context, const char *phase, uint64_t done, uint64_t total);

/** Takes the next bytes of a view. Returns 0, or an errno value with which the query then fails. */
typedef int msfs_write_handler(void *context, const void *bytes, size_t size);

/** A way to follow a long call and to cancel it. Wherever one is taken, it may be NULL. */
typedef struct msfs_control msfs_control;

MSFS_API msfs_control *msfs_control_new(msfs_error *error);

/** No call may still be using it. Takes NULL. */
MSFS_API void msfs_control_free(msfs_control *control);

/** Set a handler for builds and queries, or with NULL remove it, while no call is using the control. */
MSFS_API void msfs_control_on_warning(msfs_control *control, msfs_warning_handler *warn, void *context);
MSFS_API void msfs_control_on_progress(msfs_control *control, msfs_progress_handler *report, void *context);

/**
 * Make the calls that have this control, now or later, fail soon with ECANCELED. Any thread may call it, and so may a
 * signal handler. A build that is sorting suffixes or waiting on a pipe stops only after that.
 */
MSFS_API void msfs_control_cancel(msfs_control *control);

/**
 * Index `count` files, directories or indexes into the file `output`, as `msfs build` does. A failure leaves an older
 * index whole. `options` is NULL, or any of these with spaces between them:
 *
 *     alphabet=dna|protein|bytes  both-strands  engine=E[,E...]  layout=compact|flat  occurrences=L|none
 *     threads=N  memory=SIZE
 *
 * `warn` may be NULL.
 */
MSFS_API int msfs_build(const char *output, const char *const *inputs, size_t count, const char *options,
                        msfs_warning_handler *warn, void *context, msfs_error *error);

/** The same, with a control. */
MSFS_API int msfs_build_with(const char *output, const char *const *inputs, size_t count, const char *options,
                             const msfs_control *control, msfs_error *error);

/** An open index. It is constant, so any number of threads may use it at once. */
typedef struct msfs_index msfs_index;

/**
 * Read an index file, or a directory of shards, into memory and check it. No file stays open. `options` is NULL, or any
 * of these with spaces between them:
 *
 *     engine=E  threads=N  mmap  occurrences
 *
 * With `mmap` the files are mapped and not copied, so processes share them. Most checksums then go unchecked, and
 * writing to a file or cutting it short while it is mapped can crash the process. Replacing it by a build is safe.
 * With `occurrences`, the part that lists every occurrence is read now, and not when it is first needed.
 */
MSFS_API msfs_index *msfs_open(const char *path, const char *options, msfs_error *error);

/** The same, with a control. */
MSFS_API msfs_index *msfs_open_with(const char *path, const char *options, const msfs_control *control,
                                    msfs_error *error);

/** Free the index's searchers first. Takes NULL. */
MSFS_API void msfs_close(msfs_index *index);

/** What `msfs info --json` prints. The string is the index's. */
MSFS_API const char *msfs_describe(const msfs_index *index);

MSFS_API uint64_t msfs_record_count(const msfs_index *index);

/** The string is the index's. NULL if there is no such record. */
MSFS_API const char *msfs_record_name(const msfs_index *index, uint64_t record);

/** The rest of the record's header, which may be empty. The string is the index's. NULL if there is no such record. */
MSFS_API const char *msfs_record_description(const msfs_index *index, uint64_t record);

/** ENOENT if no record has this name. The first call makes a table, of up to 32 bytes a record. */
MSFS_API int msfs_record_find(const msfs_index *index, const char *name, uint64_t *record, msfs_error *error);

/** 0 if there is no such record. */
MSFS_API uint64_t msfs_record_length(const msfs_index *index, uint64_t record);

/** Copy a record's `count` symbols from `offset` on to `out`, with no NUL. EINVAL if the record lacks any of them. */
MSFS_API int msfs_extract(const msfs_index *index, uint64_t record, uint64_t offset, size_t count, char *out,
                          msfs_error *error);

/** The name of a view, such as "mems.bed", counting from 0; NULL after the last. */
MSFS_API const char *msfs_view_name(size_t number);

/**
 * Search `count` files, of which "-" is standard input, and write the view just as `msfs query` prints it. `options` is
 * NULL, or any of the view's options, such as `min-length=31`, and these, with spaces between them:
 *
 *     threads=N  reference=FILE
 *
 * The reference is a CRAM's. In its path, put a backslash before any white space or backslash.
 */
MSFS_API int msfs_query(const msfs_index *index, const char *view, const char *const *files, size_t count,
                        const char *options, msfs_write_handler *write, void *context, const msfs_control *control,
                        msfs_error *error);

/** The same, for a file's content in memory. */
MSFS_API int msfs_query_bytes(const msfs_index *index, const char *view, const void *bytes, size_t size,
                              const char *options, msfs_write_handler *write, void *context,
                              const msfs_control *control, msfs_error *error);

/** The memory for searching, which is for one thread at a time. To use many threads, give each its own. */
typedef struct msfs_searcher msfs_searcher;

MSFS_API msfs_searcher *msfs_searcher_new(const msfs_index *index, msfs_error *error);

/** Takes NULL. */
MSFS_API void msfs_searcher_free(msfs_searcher *searcher);

/** Let the control cancel the searcher's calls from now on. It must last until it is replaced, or the searcher freed.
 */
MSFS_API void msfs_searcher_set_control(msfs_searcher *searcher, const msfs_control *control);

/*
 * A batch is `count` patterns: patterns[i] has lengths[i] symbols, at most 2^32 - 1, or if `lengths` is NULL ends at
 * its NUL. Every byte is a symbol: nothing is parsed or dropped. Short patterns are several times faster by the
 * hundred.
 */

/** Write the patterns' matching statistics, end to end, to `ms`, which has room for a value for each symbol. */
MSFS_API int msfs_matching_statistics(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths,
                                      size_t count, uint32_t *ms, msfs_error *error);

/** A maximal exact match, and one place where it occurs. */
typedef struct msfs_mem {
    /** Its pattern's place in the batch, and its start there. */
    uint64_t pattern;
    uint32_t start;
    uint32_t length;
    /** The occurrence is the record's `length` symbols from `offset` on. */
    uint64_t record;
    uint64_t offset;
    /** '+', or '-' if those are the match's reverse complement. */
    char strand;
} msfs_mem;

/**
 * Find the MEMs of at least `min_length` symbols, in order of pattern and start. The array at *mems is the searcher's,
 * and lasts until its next use.
 */
MSFS_API int msfs_mems(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                       uint32_t min_length, const msfs_mem **mems, size_t *mem_count, msfs_error *error);

/**
 * Set matched[i] to 1 if `msfs filter` would say that pattern i matches the index, and otherwise to 0. `options` is
 * NULL for the default rule, or any of these. With the last, each read is followed by its mate, and both get one
 * verdict.
 *
 *     min-length=L  min-covered=N|P%  pairs=interleaved
 */
MSFS_API int msfs_filter(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                         const char *options, uint8_t *matched, msfs_error *error);

/*
 * Every occurrence, and in which genomes. In these calls a `min_length` of 0 stands for the default of the views under
 * hits/. One that the index cannot give is ENOENT. The first call reads more of the index's files, and is ESTALE if
 * they have been replaced or removed, unless the index was opened with `occurrences`. The arrays are the searcher's,
 * and last until its next use.
 */

typedef struct msfs_counted_mem {
    uint64_t pattern;
    uint32_t start;
    uint32_t length;
    /** Its occurrences on the indexed strands, and how many of those are among the hits. */
    uint64_t count;
    uint64_t hits;
} msfs_counted_mem;

/**
 * Find the MEMs, count each one's occurrences up to `max_count` (0 for no limit), and list up to `max_hits` of them, as
 * hits/mems.tsv does. The hits are in the order of their MEMs.
 */
MSFS_API int msfs_occurrences(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                              uint32_t min_length, uint64_t max_count, uint64_t max_hits, const msfs_counted_mem **mems,
                              size_t *mem_count, const msfs_mem **hits, size_t *hit_count, msfs_error *error);

/** Find every match that cannot be extended at its place, in order of pattern and start, as hits/matches.paf does. */
MSFS_API int msfs_matches(msfs_searcher *searcher, const char *const *patterns, const size_t *lengths, size_t count,
                          uint32_t min_length, const msfs_mem **matches, size_t *match_count, msfs_error *error);

/** An index's records, grouped into genomes. They are constant, so threads may share them. */
typedef struct msfs_genomes msfs_genomes;

/** `by` is "file", "directory", "pansn", "record", or NULL for the default. Free the result before the index. */
MSFS_API msfs_genomes *msfs_genomes_new(const msfs_index *index, const char *by, msfs_error *error);

/** Takes NULL. */
MSFS_API void msfs_genomes_free(msfs_genomes *genomes);

MSFS_API uint64_t msfs_genome_count(const msfs_genomes *genomes);

/** The string is the genomes'. NULL if there is no such genome. */
MSFS_API const char *msfs_genome_name(const msfs_genomes *genomes, uint64_t genome);

/** How many records it has, and their total length. 0 if there is no such genome. */
MSFS_API uint64_t msfs_genome_records(const msfs_genomes *genomes, uint64_t genome);
MSFS_API uint64_t msfs_genome_length(const msfs_genomes *genomes, uint64_t genome);

/** The genome that a record belongs to, or UINT64_MAX if there is no such record. */
MSFS_API uint64_t msfs_record_genome(const msfs_genomes *genomes, uint64_t record);

typedef struct msfs_genome_coverage {
    uint64_t pattern;
    uint64_t genome;
    /** How many of the pattern's symbols lie in a match with the genome, and the longest such match. */
    uint32_t covered;
    uint32_t longest;
} msfs_genome_coverage;

/** The rows of genomes/coverage.tsv: one for each pattern and genome that share a match, each pattern's best first. */
MSFS_API int msfs_coverage(msfs_searcher *searcher, const msfs_genomes *genomes, const char *const *patterns,
                           const size_t *lengths, size_t count, uint32_t min_length, const msfs_genome_coverage **rows,
                           size_t *row_count, msfs_error *error);

#ifdef __cplusplus
}
#endif

#endif
