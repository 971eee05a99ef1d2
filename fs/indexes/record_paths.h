/*
 * The records of a bytes index as a tree of files. A record's name is the path that it was read from, so it keeps its
 * directories, as tar would. ".." becomes "__", and a name that cannot be a path of its own becomes "#NUMBER".
 */
#pragma once

#include "store/index/records/catalog.h"

struct record_path {
    /** Relative, with no empty, "." or ".." component. */
    char *path;
    uint64_t record;
};

/** Constant, so threads may share it. */
struct record_paths {
    /** In an order that keeps each directory's contents together. */
    struct record_path *items;
    size_t count;
};

struct record_paths *record_paths_new(const struct catalog *catalog, struct error *error);

/** Takes NULL. */
void record_paths_free(struct record_paths *paths);

/** A file or a directory: the items [from, to), whose paths agree in their first `depth` bytes. */
struct path_range {
    size_t from;
    size_t to;
    /** For a directory, this takes in its final slash. */
    size_t depth;
    bool directory;
};

struct path_range record_paths_root(const struct record_paths *paths);

/** The child of a directory that holds one of its items. */
struct path_range record_paths_child(const struct record_paths *paths, struct path_range directory, size_t item);

/** False if the directory has no such child. */
bool record_paths_find(const struct record_paths *paths, struct path_range directory, const char *name,
                       struct path_range *child);
