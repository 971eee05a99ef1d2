#include "tests/store/query/collection.h"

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

struct collection collection_new(enum alphabet alphabet, bool both_strands, const struct string *records,
                                 size_t count) {
    struct collection collection = {.count = count, .oracle = oracle_new(alphabet, both_strands, records, count)};
    for (size_t i = 0; i < count; i++) {
        collection.records[i] = records[i];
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
        collection.index = index_open(path, &(struct index_open_options){INDEX_ALL, ENGINE_FASTEST, 1}, &error);
    }
    unlink(fasta);
    unlink(path);
    rmdir(directory);
    if (!collection.index) {
        fail_msg("%s", error.message);
    }
    return collection;
}

void collection_free(struct collection *collection) {
    oracle_free(&collection->oracle);
    index_close(collection->index);
}

bool append_to_buffer(void *context, const uint8_t *bytes, size_t size, struct error *error) {
    return buffer_append(context, bytes, size, error);
}

bool collection_print(const struct collection *collection, const struct source *query, enum view_id id,
                      uint32_t min_length, const struct query_options *options, struct buffer *out,
                      struct error *error) {
    out->size = 0;
    struct view_stream *stream =
        view_stream_new(collection->index, id, min_length, options, append_to_buffer, out, error);
    assert_non_null(stream);
    bool done = view_stream_add(stream, query, error) && view_stream_finish(stream, error);
    view_stream_free(stream);
    append(out, "%s", "");
    return done;
}
