/*
 * The baseline for protein and bytes: matching statistics by binary search in a plain suffix array.
 *
 *   plain_suffix_array build TEXT > ARRAY
 *   plain_suffix_array query TEXT ARRAY PATTERNS       a line of lengths for each line that is not empty
 */
#include <divsufsort.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct array {
    uint8_t *text;
    saidx_t *suffixes;
    size_t length;
};

static FILE *open_or_exit(const char *path) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(1);
    }
    return file;
}

static void *read_whole(const char *path, size_t *size) {
    struct stat status;
    FILE *file = open_or_exit(path);
    void *data = fstat(fileno(file), &status) == 0 ? malloc(status.st_size + 1) : NULL;
    if (!data) {
        perror(path);
        exit(1);
    }
    *size = fread(data, 1, status.st_size, file);
    fclose(file);
    return data;
}

/* The longest prefix that occurs. Each comparison skips what both ends of the range share with the pattern. */
static size_t longest_prefix(const struct array *array, const uint8_t *pattern, size_t length) {
    size_t below = 0;
    size_t above = 0;
    for (size_t low = 0, high = array->length; low < high && above < length;) {
        size_t middle = (low + high) / 2;
        const uint8_t *suffix = array->text + array->suffixes[middle];
        size_t room = array->length - array->suffixes[middle];
        size_t shared = below < above ? below : above;
        while (shared < length && shared < room && suffix[shared] == pattern[shared]) {
            shared++;
        }
        if (shared < length && (shared == room || suffix[shared] < pattern[shared])) {
            low = middle + 1;
            below = shared;
        } else {
            high = middle;
            above = shared;
        }
    }
    return below > above ? below : above;
}

static void answer_lines(const struct array *array, FILE *lines) {
    char *line = NULL;
    size_t capacity = 0;
    for (ssize_t size; (size = getline(&line, &capacity, lines)) > 0;) {
        size_t length = size - (line[size - 1] == '\n');
        /* A match that reaches the line's end answers for the rest of the line. */
        for (size_t at = 0, end = 0; at < length; at++) {
            end = end < length ? at + longest_prefix(array, (uint8_t *)line + at, length - at) : end;
            printf("%zu%c", end - at, at + 1 < length ? ' ' : '\n');
        }
    }
    free(line);
}

int main(int argc, char **argv) {
    if (!(argc == 3 && strcmp(argv[1], "build") == 0) && !(argc == 5 && strcmp(argv[1], "query") == 0)) {
        fputs("usage: plain_suffix_array build TEXT > ARRAY | query TEXT ARRAY PATTERNS\n", stderr);
        return 2;
    }
    struct array array;
    size_t size;
    int failed = 0;
    array.text = read_whole(argv[2], &array.length);
    if (argc == 3) {
        array.suffixes = calloc(array.length + 1, sizeof *array.suffixes);
        failed = !array.suffixes || divsufsort(array.text, array.suffixes, (saidx_t)array.length) != 0 ||
                 fwrite(array.suffixes, sizeof *array.suffixes, array.length, stdout) != array.length;
    } else {
        array.suffixes = read_whole(argv[3], &size);
        FILE *lines = open_or_exit(argv[4]);
        answer_lines(&array, lines);
        fclose(lines);
    }
    free(array.suffixes);
    free(array.text);
    return failed;
}
