#include "store/input/fastx/forecast.h"

#include "store/input/fastx/fast_path.h"
#include "store/input/fastx/scan.h"

#include <stdlib.h>
#include <string.h>

static bool pass_letters(struct buffer *letters, struct quick_place *place, bool headers, struct error *error) {
    if ((int8_t)*place->at < SCAN_LETTERS) {
        return true;
    }
    if (!buffer_reserve(letters, place->end - place->at + SCAN_BLOCK, error)) {
        return false;
    }
    uint8_t *out = letters->data + letters->size;
    if (headers) {
        letters->size += scan_copy_lines(&place->at, SIZE_MAX, out, &place->line);
    } else {
        size_t size = scan_copy(place->at, SCAN_LETTERS, SIZE_MAX, out);
        letters->size += size;
        place->at += size;
    }
    return true;
}

/* Pass the next records, or else letters, and note them if that is worth it. The first byte may be amid a line. */
static bool pass_stretch(struct forecast *forecast, const uint8_t *bytes, struct quick_place *place,
                         const struct forecast_options *options, struct error *error) {
    struct record_batch *records = &forecast->records;
    struct quick_limits limits = {options->headers, options->length_limit, SIZE_MAX, SIZE_MAX, NULL, place->end};
    struct stretch stretch = {
        .from = place->at - bytes, .letters_from = records->letters.size, .records_from = records->count};
    place->line = 0;
    if (place->at > bytes && !quick_add(records, place, &limits, error)) {
        return false;
    }
    stretch.records = records->count - stretch.records_from;
    if (stretch.records == 0 && !pass_letters(&records->letters, place, options->headers, error)) {
        return false;
    }
    stretch.to = place->at - bytes;
    stretch.lines = place->line;
    stretch.letters = records->letters.size - stretch.letters_from;
    if (stretch.to - stretch.from < options->least_stretch) {
        return true;
    }
    if (!array_reserve(forecast->stretches, forecast->capacity, forecast->count + 1, error)) {
        return false;
    }
    forecast->stretches[forecast->count++] = stretch;
    return true;
}

bool forecast_make(struct forecast *forecast, const uint8_t *bytes, size_t size, const struct forecast_options *options,
                   struct error *error) {
    record_batch_clear(&forecast->records);
    forecast->count = 0;
    if (!buffer_reserve(&forecast->records.letters, size + SCAN_BLOCK, error)) {
        return false;
    }
    /* Another core read these lines last. This takes them back all at once, and without fetching them. */
    memset(forecast->records.letters.data, 0, size);
    for (struct quick_place place = {.at = bytes, .end = bytes + size}; place.at < place.end; place.at++) {
        if (!pass_stretch(forecast, bytes, &place, options, error)) {
            return false;
        }
        place.at = memchr(place.at, '\n', place.end - place.at);
        if (!place.at) {
            break;
        }
    }
    return true;
}

void forecast_free(struct forecast *forecast) {
    record_batch_free(&forecast->records);
    free(forecast->stretches);
    *forecast = (struct forecast){0};
}
