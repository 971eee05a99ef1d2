/* An ordered set of items that the caller owns, each found by its first member: a name (char *) or a uint64_t. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/** Zeroed, it is empty and goes by name. */
struct map {
    void *root;
    size_t count;
    bool by_number;
};

/** The order of a map by number, which also suits qsort. */
int map_compare_numbers(const void *a, const void *b);

void *map_find(const struct map *map, const char *name);

void *map_find_number(const struct map *map, uint64_t number);

/** The key must be new. False for want of memory. */
bool map_insert(struct map *map, void *item);

/** Put the item in the place of the one with the same key. It cannot fail. */
void map_replace(struct map *map, void *item);

void map_remove(struct map *map, const void *item);

/** Some item, or NULL if there is none. */
void *map_any(const struct map *map);

/** The items in order and then NULL, in an array for the caller to free. NULL for want of memory. */
void **map_items(const struct map *map);
