#include "store/index/format/stored_text.h"

#include "core/engines/text_only.h"

#include <errno.h>
#include <stdlib.h>

/* A file may hold its text in several forms. The first is that of its fastest engine. */
bool stored_text_load(struct stored_text *text, const struct container *container, const struct text_shape *shape,
                      unsigned threads, struct error *error) {
    const struct container_table *table = container->table;
    const struct container_entry **used = (const struct container_entry **)calloc(table->header.count, sizeof *used);
    if (!used) {
        return error_memory(error);
    }
    const struct engine *engine = NULL;
    size_t count = 0;
    for (size_t i = 0; i < table->header.count; i++) {
        const struct engine *reader = text_only_engine(table->entries[i].name);
        if (reader && (!engine || reader == engine)) {
            engine = reader;
            used[count++] = &table->entries[i];
        }
    }
    if (!engine) {
        error_format(error, EBADMSG, "this msfs cannot read the text of the index's engines; use a newer msfs");
    } else if (container_load(container, used, count, threads, &text->sections, error)) {
        text->source = (struct text_source){engine, engine->open(&text->sections, shape, error), shape->alphabet};
    }
    free((void *)used);
    return text->source.index;
}

void stored_text_free(struct stored_text *text) {
    if (text->source.index) {
        text->source.engine->close(text->source.index);
    }
    sections_free(&text->sections);
    *text = (struct stored_text){0};
}
