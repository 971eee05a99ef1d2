/* The files that a command's arguments stand for, in an order that is the same on every machine. */
#pragma once

#include "store/input/file_names.h"

#include <stddef.h>

/** Zeroed, it is empty. It owns its paths. */
struct file_list {
    char **paths;
    size_t count;
    size_t capacity;
    /** Set by the caller for a bytes text: a directory then gives all its files, not just those named as sequences. */
    bool any_name;
    /** Set by the caller, or NULL: whether a directory that is added is one input, and not its files. */
    bool (*stays_whole)(const char *directory);
    /** How many files in directories were left out for their names, which the user should be told; and the first. */
    size_t skipped;
    char *first_skipped;
};

/**
 * Add a file, a pipe or "-"; or the files in a directory and below it, in byte order of name. Fails if the path does
 * not exist or the directory has no files, so that a long build does not find out late. Opens no file.
 */
bool file_list_add(struct file_list *list, const char *path, struct error *error);

/** Add each path that the file `from` lists, one a line, as file_list_add does. "-" is standard input. */
bool file_list_add_from(struct file_list *list, const char *from, struct error *error);

void file_list_free(struct file_list *list);
