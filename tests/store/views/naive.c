#include "tests/store/views/naive.h"

#include "tests/store/query/indexed_text.h"
#include "tests/unit.h"

#include <inttypes.h>
#include <stdlib.h>

static bool starts_mem(const struct naive_pattern *pattern, size_t i, uint32_t min_length) {
    return pattern->ms[i] >= min_length && (i == 0 || pattern->ms[i - 1] <= pattern->ms[i]);
}

struct occurrence {
    size_t record;
    uint64_t offset;
    char strand;
};

static struct occurrence occurrence_at(const struct catalog *catalog, const struct naive_pattern *pattern, size_t i) {
    size_t start = i;
    while (!starts_mem(pattern, start, 1)) {
        start--;
    }
    uint64_t position = pattern->positions[start];
    struct occurrence found = {.offset = position & ~MEM_REVERSE, .strand = position & MEM_REVERSE ? '-' : '+'};
    while (found.offset >= catalog_length(catalog, found.record)) {
        found.offset -= catalog_length(catalog, found.record++);
    }
    found.offset += found.strand == '+' ? i - start : 0;
    return found;
}

static void print_line(const struct view *view, const struct naive_pattern *pattern, struct buffer *out) {
    if (!pattern->bare) {
        append(out, ">%s\n", pattern->name);
    }
    for (size_t i = 0; i < pattern->length; i++) {
        const char *space = i ? " " : "";
        if (view->id == VIEW_MS) {
            append(out, "%s%" PRIu32, space, pattern->ms[i]);
        } else if (pattern->ms[i] == 0) {
            append(out, "%s*", space);
        } else {
            struct occurrence at = occurrence_at(view->catalog, pattern, i);
            append(out, "%sr%zu:%" PRIu64 ":%c", space, at.record, at.offset + 1, at.strand);
        }
    }
    append(out, "\n");
}

static void print_integers(const struct naive_pattern *pattern, struct buffer *out) {
    for (size_t i = 0; i < pattern->length; i++) {
        uint32_t value = pattern->ms[i];
        append(out, "%c%c%c%c", value & 255, value >> 8 & 255, value >> 16 & 255, value >> 24);
    }
}

static void print_mems(const struct view *view, const struct naive_pattern *pattern, struct buffer *out) {
    for (size_t i = 0; i < pattern->length; i++) {
        if (!starts_mem(pattern, i, view->options.min_length)) {
            continue;
        }
        size_t length = pattern->ms[i];
        struct occurrence at = occurrence_at(view->catalog, pattern, i);
        if (view->id == VIEW_MEMS_BED) {
            append(out, "%s\t%zu\t%zu\tr%zu:%" PRIu64 "-%" PRIu64 "\t0\t%c\n", pattern->name, i, i + length, at.record,
                   at.offset + 1, at.offset + length, at.strand);
        } else {
            append(out, "%s\t%zu\t%zu\t%zu\t%c\tr%zu\t%" PRIu64 "\t%" PRIu64 "\t%" PRIu64 "\t%zu\t%zu\t255\n",
                   pattern->name, pattern->length, i, i + length, at.strand, at.record,
                   catalog_length(view->catalog, at.record), at.offset, at.offset + length, length, length);
        }
    }
}

/* For each letter, 1 if a MEM covers it. */
static uint32_t *coverage(const struct naive_pattern *pattern, uint32_t min_length) {
    uint32_t *covered = calloc(pattern->length + 1, sizeof *covered);
    assert_non_null(covered);
    for (size_t i = 0; i < pattern->length; i++) {
        for (size_t k = 0; starts_mem(pattern, i, min_length) && k < pattern->ms[i]; k++) {
            covered[i + k] = 1;
        }
    }
    return covered;
}

static void print_runs(const struct view *view, const struct naive_pattern *pattern, const uint32_t *values,
                       struct buffer *out) {
    for (size_t from = 0, to = 0; from < pattern->length; from = to) {
        while (to < pattern->length && values[to] == values[from]) {
            to++;
        }
        if (view->id == VIEW_BEDGRAPH) {
            append(out, "%s\t%zu\t%zu\t%" PRIu32 "\n", pattern->name, from, to, values[from]);
        } else if (values[from] == 0) {
            append(out, "%s\t%zu\t%zu\n", pattern->name, from, to);
        }
    }
}

static void print_summary(const struct view *view, const struct naive_pattern *pattern, const uint32_t *covered,
                          struct buffer *out) {
    size_t mems = 0;
    size_t longest = 0;
    size_t letters = 0;
    double sum = 0;
    for (size_t i = 0; i < pattern->length; i++) {
        mems += starts_mem(pattern, i, view->options.min_length);
        longest = pattern->ms[i] > longest ? pattern->ms[i] : longest;
        letters += covered[i];
        sum += pattern->ms[i];
    }
    append(out, "%s%s\t%zu\t%zu\t%zu\t%.2f\t%zu\n", out->size ? "" : "name\tlength\tmems\tlongest\tmean_ms\tcovered\n",
           pattern->name, pattern->length, mems, longest, pattern->length ? sum / (double)pattern->length : 0, letters);
}

void naive_print(const struct view *view, const struct naive_pattern *pattern, struct buffer *out) {
    uint32_t *covered = coverage(pattern, view->options.min_length);
    if (view->id == VIEW_MS || view->id == VIEW_POSITIONS) {
        print_line(view, pattern, out);
    } else if (view->id == VIEW_MS_U32) {
        print_integers(pattern, out);
    } else if (view->id == VIEW_MEMS_BED || view->id == VIEW_MEMS_PAF) {
        print_mems(view, pattern, out);
    } else if (view->id == VIEW_SUMMARY) {
        print_summary(view, pattern, covered, out);
    } else {
        print_runs(view, pattern, view->id == VIEW_BEDGRAPH ? pattern->ms : covered, out);
    }
    free(covered);
}
