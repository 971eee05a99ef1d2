#include "store/input/file_names.h"

#include "core/base/buffer.h"
#include "store/input/stream/encoding.h"

#include <string.h>

static const char *const compression_suffixes[] = {".gz", ".bgz", ".bgzf", ".zst", ".zstd", ".xz", ".bz2", NULL};
static const char *const sequence_suffixes[] = {".fa",  ".fasta", ".fna", ".faa", ".ffn", ".frn",   ".fas", ".fsa",
                                                ".fst", ".mfa",   ".seq", ".pep", ".fq",  ".fastq", NULL};
static const char *const index_suffixes[] = {".msx", ".fai", ".gzi", NULL};

/* The length of the name less one of the suffixes, in either case; or all of it. */
static size_t without_suffix(const char *name, size_t length, const char *const *suffixes) {
    for (; *suffixes; suffixes++) {
        size_t size = strlen(*suffixes);
        if (length > size && strncasecmp(name + length - size, *suffixes, size) == 0) {
            return length - size;
        }
    }
    return length;
}

static bool has_suffix(const char *name, const char *const *suffixes) {
    size_t length = without_suffix(name, strlen(name), compression_suffixes);
    return without_suffix(name, length, suffixes) < length;
}

bool path_is_named_as_sequences(const char *path) {
    return has_suffix(path, sequence_suffixes);
}

bool path_is_named_as_index(const char *path) {
    return has_suffix(path, index_suffixes);
}

size_t path_length_less_slashes(const char *path) {
    size_t length = strlen(path);
    while (length > 0 && path[length - 1] == '/') {
        length--;
    }
    return length;
}

const char *path_stem(const char *path, size_t *length) {
    if (strcmp(path, "-") == 0) {
        path = "stdin";
    }
    size_t size = path_length_less_slashes(path);
    const char *slash = memrchr(path, '/', size);
    const char *name = slash ? slash + 1 : path;
    size = without_suffix(name, path + size - name, compression_suffixes);
    const char *dot = memrchr(name, '.', size);
    *length = dot && dot > name ? (size_t)(dot - name) : size;
    return name;
}

char *path_as_name(const char *path, size_t length, struct error *error) {
    struct buffer name = {0};
    if (!buffer_append(&name, path, length, error) || !utf8_repair(&name, error) ||
        !buffer_append(&name, "", 1, error)) {
        buffer_free(&name);
        return NULL;
    }
    for (uint8_t *at = name.data; *at; at++) {
        if (is_blank(*at) || is_line_end(*at)) {
            *at = '_';
        }
    }
    return (char *)name.data;
}
