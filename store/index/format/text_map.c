#include "store/index/format/text_map.h"

#include "core/base/minmax.h"
#include "core/base/workers.h"
#include "store/index/format/fields.h"

#include <errno.h>
#include <stdlib.h>

enum {
    CODES_AT_ONCE = 8192
};

static void add_segment(struct text_map *map, uint64_t coordinate, uint64_t length) {
    if (length > 0) {
        uint64_t segment = map->segments.count++;
        map->segment_coordinates[segment] = coordinate;
        map->segments.values[segment + 1] = map->segments.values[segment] + length + 1;
    }
}

/* Cut the record at coordinates [at, end) into its runs and the segments between them. */
static bool add_record(struct text_map *map, struct fields *runs, uint64_t count, uint64_t at, uint64_t end,
                       enum alphabet alphabet) {
    for (uint64_t i = 0; i < count; i++) {
        uint64_t gap, length, letter;
        if (!field_number(runs, end - at, &gap) || !field_number(runs, end - at - gap, &length) || length == 0 ||
            !field_number(runs, UINT8_MAX, &letter) || alphabet_code(alphabet, letter) != BREAK || letter == '\n') {
            return false;
        }
        add_segment(map, at, gap);
        map->run_coordinates[map->runs] = at + gap;
        map->run_letters[map->runs++] = letter;
        at += gap + length;
    }
    add_segment(map, at, end - at);
    return true;
}

static bool decode(struct text_map *map, uint64_t *starts, const struct manifest *manifest, struct fields records,
                   struct fields runs, struct error *error) {
    uint64_t end = starts[0] + manifest->length;
    uint64_t runs_left = manifest->runs;
    for (uint64_t i = 0; i < manifest->records; i++) {
        uint64_t length, count;
        if (!field_number(&records, end - starts[i], &length) || !field_number(&records, runs_left, &count)) {
            return section_damaged(error, SECTION_RECORDS, "a record is missing or too large");
        }
        starts[i + 1] = starts[i] + length;
        runs_left -= count;
        if (map && !add_record(map, &runs, count, starts[i], starts[i + 1], manifest->shape.alphabet)) {
            return section_damaged(error, SECTION_RUNS, "a run is missing or does not fit its record");
        }
    }
    if (records.at != records.end || starts[manifest->records] != end || runs_left > 0) {
        return section_damaged(error, SECTION_RECORDS, DISAGREES_WITH_META);
    }
    if (!map) {
        return true;
    }
    if (runs.at != runs.end || map->segments.values[map->segments.count] != manifest->shape.length) {
        return section_damaged(error, SECTION_RUNS, DISAGREES_WITH_META);
    }
    map->segment_coordinates[map->segments.count] = end;
    map->run_coordinates[map->runs] = end;
    return locator_prepare(&map->segments, error);
}

static bool allocate(struct text_map *map, const struct manifest *manifest, struct error *error) {
    uint64_t most_segments = manifest->records + manifest->runs;
    map->segments.values = large_alloc(most_segments + 1, sizeof *map->segments.values, error);
    map->segment_coordinates = large_alloc(most_segments + 1, sizeof *map->segment_coordinates, error);
    map->run_coordinates = large_alloc(manifest->runs + 1, sizeof *map->run_coordinates, error);
    map->run_letters = large_alloc(manifest->runs + 1, sizeof *map->run_letters, error);
    return map->segments.values && map->segment_coordinates && map->run_coordinates && map->run_letters;
}

bool text_map_read(struct text_map *map, uint64_t *starts, const struct manifest *manifest,
                   const struct container *container, struct error *error) {
    struct buffer records = {0};
    struct buffer runs = {0};
    bool done = container_unpack(container, SECTION_RECORDS, &records, error) &&
                (!map || (container_unpack(container, SECTION_RUNS, &runs, error) && allocate(map, manifest, error))) &&
                decode(map, starts, manifest, fields_of(&records), map ? fields_of(&runs) : (struct fields){0}, error);
    buffer_free(&records);
    buffer_free(&runs);
    return done;
}

void text_map_free(struct text_map *map) {
    locator_free(&map->segments);
    free(map->segment_coordinates);
    free(map->run_coordinates);
    free(map->run_letters);
}

bool text_map_locate(const struct text_map *map, struct mem *mems, size_t count, struct error *error) {
    /* Copies, since a store to a position might otherwise change the map, for all the compiler knows. */
    const struct locator segments = map->segments;
    const uint64_t *coordinates = map->segment_coordinates;
    const uint64_t length = segments.values[segments.count];
    size_t i = 0;
    for (; i < count && (mems[i].position & ~MEM_REVERSE) < length; i++) {
        uint64_t position = mems[i].position & ~MEM_REVERSE;
        uint64_t segment = locator_find(&segments, position);
        if (position + mems[i].length >= segments.values[segment + 1]) {
            break;
        }
        mems[i].position += coordinates[segment] - segments.values[segment];
    }
    return i == count || error_set(error, EBADMSG, "the index is damaged: a match lies outside its records");
}

static void extract_letters(const struct text_source *source, uint64_t position, size_t count, uint8_t *out) {
    /* A damaged engine may give any code. */
    uint8_t letters[UINT8_MAX + 1] = {0};
    for (unsigned code = 0, size = alphabet_size(source->alphabet); code < size; code++) {
        letters[code] = alphabet_letter(source->alphabet, code);
    }
    uint16_t codes[CODES_AT_ONCE];
    for (size_t done = 0; done < count; done += CODES_AT_ONCE) {
        size_t step = min_u64(count - done, CODES_AT_ONCE);
        source->engine->extract(source->index, position + done, step, codes);
        for (size_t i = 0; i < step; i++) {
            out[done + i] = letters[codes[i] & UINT8_MAX];
        }
    }
}

void text_map_extract(const struct text_map *map, const struct text_source *source, uint64_t from, size_t count,
                      uint8_t *out) {
    /* Segments and runs tile the shard, so of the last two that have started, the later one holds `at`. */
    uint64_t segments = count_up_to(map->segment_coordinates, map->segments.count, from);
    uint64_t runs = count_up_to(map->run_coordinates, map->runs, from);
    for (uint64_t at = from, end = from + count; at < end;) {
        uint64_t stop = min_u64(end, min_u64(map->segment_coordinates[segments], map->run_coordinates[runs]));
        if (runs == 0 || (segments > 0 && map->segment_coordinates[segments - 1] > map->run_coordinates[runs - 1])) {
            uint64_t position = map->segments.values[segments - 1] + (at - map->segment_coordinates[segments - 1]);
            extract_letters(source, position, stop - at, out + (at - from));
        } else {
            memset(out + (at - from), map->run_letters[runs - 1], stop - at);
        }
        at = stop;
        segments += map->segment_coordinates[segments] == at;
        runs += map->run_coordinates[runs] == at;
    }
}
