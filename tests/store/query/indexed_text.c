#include "tests/store/query/indexed_text.h"

#include "store/index/build/build.h"
#include "tests/unit.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static void write_fasta(const char *path, const struct string *records, size_t count) {
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    for (size_t i = 0; i < count; i++) {
        fprintf(file, ">r%zu a description\n%.*s\n", i, (int)records[i].length, records[i].letters);
    }
    assert_int_equal(fclose(file), 0);
}

struct indexed_text indexed_text_new(enum alphabet alphabet, bool both_strands, const struct string *records,
                                     size_t count) {
    struct indexed_text indexed = {.count = count, .oracle = oracle_new(alphabet, both_strands, records, count)};
    for (size_t i = 0; i < count; i++) {
        indexed.records[i] = records[i];
    }
    char directory[] = "/tmp/msfs-test-XXXXXX";
    char fasta[sizeof directory + 16];
    char path[sizeof directory + 16];
    assert_non_null(mkdtemp(directory));
    snprintf(fasta, sizeof fasta, "%s/text.fa", directory);
    snprintf(path, sizeof path, "%s/text.msx", directory);
    write_fasta(fasta, records, count);
    struct index_build_options options = {
        .inputs = (const char *[]){fasta},
        .input_count = 1,
        .output = path,
        .alphabet_given = true,
        .core = {.alphabet = alphabet, .both_strands = both_strands},
    };
    struct error error;
    if (index_build(&options, &error)) {
        indexed.index = index_open(path, &(struct index_open_options){INDEX_ALL, ENGINE_FASTEST, 1}, &error);
    }
    unlink(fasta);
    unlink(path);
    rmdir(directory);
    if (!indexed.index) {
        fail_msg("%s", error.message);
    }
    indexed.pool = query_pool_new(indexed.index, 2, &error);
    assert_non_null(indexed.pool);
    return indexed;
}

void indexed_text_free(struct indexed_text *indexed) {
    oracle_free(&indexed->oracle);
    query_pool_free(indexed->pool);
    index_close(indexed->index);
}

bool append_to_buffer(void *context, const uint8_t *bytes, size_t size, struct error *error) {
    return buffer_append(context, bytes, size, error);
}

bool indexed_text_print(const struct indexed_text *indexed, const struct source *query, enum view_id id,
                        uint32_t min_length, const struct query_options *options, struct buffer *out,
                        struct error *error) {
    out->size = 0;
    struct view view = view_on(indexed->index, id, &(struct view_options){.min_length = min_length});
    struct view_stream *stream = view_stream_new(indexed->pool, &view, options, append_to_buffer, out, error);
    assert_non_null(stream);
    bool done = view_stream_add(stream, query, error) && view_stream_finish(stream, error);
    view_stream_free(stream);
    append(out, "%s", "");
    return done;
}
