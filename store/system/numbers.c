#include "store/system/numbers.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char UNITS[] = "KMGTP";

/* Read digits and move past them. Unlike strtoull, this takes no sign or white space. False on none, or on overflow. */
static bool read_digits(const char **text, uint64_t *value) {
    const char *start = *text;
    for (*value = 0; isdigit((unsigned char)**text); ++*text) {
        if (__builtin_mul_overflow(*value, 10, value) || __builtin_add_overflow(*value, **text - '0', value)) {
            return false;
        }
    }
    return *text > start;
}

bool parse_count(const char *text, uint64_t least, uint64_t most, uint64_t *count, struct error *error) {
    const char *rest = text;
    uint64_t value;
    if (!read_digits(&rest, &value) || *rest || value < least || value > most) {
        return error_set(error, EINVAL, "'%s' is not a whole number from %" PRIu64 " to %" PRIu64, text, least, most);
    }
    *count = value;
    return true;
}

/* The power of two that a suffix stands for, or -1. */
static int suffix_shift(const char *suffix) {
    if (!*suffix || strcasecmp(suffix, "B") == 0) {
        return 0;
    }
    const char *unit = strchr(UNITS, toupper((unsigned char)*suffix++));
    if (!unit || (*suffix && strcasecmp(suffix, "B") != 0 && strcasecmp(suffix, "iB") != 0)) {
        return -1;
    }
    return 10 * (int)(unit - UNITS + 1);
}

bool parse_size(const char *text, uint64_t *bytes, struct error *error) {
    const char *rest = text;
    uint64_t whole;
    bool valid = read_digits(&rest, &whole);
    const char *point = rest;
    if (*rest == '.') {
        rest += 1 + strspn(rest + 1, "0123456789");
    }
    int shift = suffix_shift(rest);
    if (!valid || shift < 0 || (rest > point && (shift == 0 || rest == point + 1)) || whole >> (63 - shift)) {
        return error_set(error, EINVAL, "'%s' is not a size, such as 512M or 1.5G", text);
    }
    uint64_t fraction = 0;
    while (--rest > point) {
        fraction = (fraction + ((uint64_t)(*rest - '0') << shift)) / 10;
    }
    *bytes = (whole << shift) + fraction;
    return true;
}

const char *format_size(uint64_t bytes, char out[SIZE_TEXT_SIZE]) {
    if (bytes < 1024) {
        snprintf(out, SIZE_TEXT_SIZE, "%u", (unsigned)bytes);
        return out;
    }
    unsigned unit = 0;
    while (UNITS[unit + 1] && bytes > UINT64_C(1023) << 10 * (unit + 1)) {
        unit++;
    }
    unsigned shift = 10 * (unit + 1);
    uint64_t mask = (UINT64_C(1) << shift) - 1;
    unsigned tenths = (unsigned)(10 * (bytes >> shift) + ((10 * (bytes & mask) + mask) >> shift));
    if (tenths < 100) {
        snprintf(out, SIZE_TEXT_SIZE, "%u.%u%c", tenths / 10, tenths % 10, UNITS[unit]);
    } else {
        snprintf(out, SIZE_TEXT_SIZE, "%u%c", (tenths + 9) / 10, UNITS[unit]);
    }
    return out;
}
