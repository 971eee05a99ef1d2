#include "fs/base/map.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

int map_compare_numbers(const void *a, const void *b) {
    uint64_t first = *(const uint64_t *)a;
    uint64_t second = *(const uint64_t *)b;
    return (first > second) - (first < second);
}

static comparison_fn_t order_of(const struct map *map) {
    return map->by_number ? map_compare_numbers : compare_names;
}

static void *find(const struct map *map, const void *key) {
    void **slot = tfind(key, &map->root, order_of(map));
    return slot ? *slot : NULL;
}

void *map_find(const struct map *map, const char *name) {
    return find(map, &name);
}

void *map_find_number(const struct map *map, uint64_t number) {
    return find(map, &number);
}

bool map_insert(struct map *map, void *item) {
    bool inserted = tsearch(item, &map->root, order_of(map)) != NULL;
    map->count += inserted;
    return inserted;
}

void map_replace(struct map *map, void *item) {
    *(void **)tfind(item, &map->root, order_of(map)) = item;
}

void map_remove(struct map *map, const void *item) {
    map->count -= tdelete(item, &map->root, order_of(map)) != NULL;
}

void *map_any(const struct map *map) {
    return map->root ? *(void **)map->root : NULL;
}

static void collect(const void *slot, VISIT visit, void *context) {
    void ***next = context;
    if (visit == postorder || visit == leaf) {
        *(*next)++ = *(void *const *)slot;
    }
}

void **map_items(const struct map *map) {
    void **items = calloc(map->count + 1, sizeof *items);
    void **next = items;
    if (items) {
        twalk_r(map->root, collect, &next);
    }
    return items;
}
