/*
 * A named query on disk: a line of 64 bytes, and then the content. The line holds the owner and the mode, which a
 * daemon that is not root could not give the file itself, and one rename replaces line and content together:
 *
 *     msfs-query 1 UID GID OCTAL-MODE whole|too-large|no-space|broken
 *
 * The last word says whether a write has failed. Functions return 0 or an errno, and need no lock.
 */
#pragma once

#include <stdint.h>
#include <sys/types.h>
#include <time.h>

enum {
    QUERY_FILE_HEADER_SIZE = 64
};

struct query_attributes {
    uid_t uid;
    gid_t gid;
    /** The permission bits. */
    mode_t mode;
    struct timespec modified;
    /** The errno of a write that left the query incomplete, or 0. */
    int fault;
};

/** EBADMSG if the file is not a query. */
int query_file_load(int directory, const char *name, struct query_attributes *attributes, uint64_t *size);

int query_file_save(int file, const struct query_attributes *attributes);

/** A file in the scratch directory that is to become a query. */
struct query_draft {
    int scratch;
    char name[32];
    /** Open for reading and writing. The caller closes it. */
    int file;
};

/** Make a draft with the first `size` bytes of another query's content. `serial` keeps drafts apart. */
int query_draft_make(struct query_draft *draft, int scratch, uint64_t serial, const struct query_attributes *attributes,
                     int from, uint64_t size);

/** Give the draft its name, or with NULL none. Either way it leaves the scratch directory. */
int query_draft_publish(const struct query_draft *draft, int directory, const char *name);
