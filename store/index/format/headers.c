#include "store/index/format/headers.h"

#include "core/base/minmax.h"
#include "store/index/format/fields.h"

enum {
    /* Headers are taken in groups, whose look-ups miss the cache together. */
    GROUP = 32,
    MAX_NAME = 1 << 30,
};

static bool decode_header(struct fields *fields, struct stored_header *header) {
    header->name = field_string(fields, &header->name_size);
    header->description = field_string(fields, &header->description_size);
    return header->name && header->description && header->name_size > 0 && header->name_size <= MAX_NAME &&
           name_is_one_word(header->name, header->name_size) &&
           !memchr(header->description, '\n', header->description_size);
}

static bool read_input(struct namer *namer, const struct manifest_input *input, struct fields *fields,
                       struct error *error) {
    uint64_t first = namer->catalog->records;
    for (uint64_t done = 0; done < input->records; done += GROUP) {
        struct stored_header group[GROUP];
        size_t count = min_u64(input->records - done, GROUP);
        for (size_t i = 0; i < count; i++) {
            group[i] = (struct stored_header){.stem = input->stem, .first_of_file = first};
            if (!decode_header(fields, &group[i])) {
                return section_damaged(error, SECTION_HEADERS, "a header is missing or malformed");
            }
            namer_prefetch(namer, group[i].name, group[i].name_size);
        }
        for (size_t i = 0; i < count; i++) {
            if (!namer_add(namer, &group[i], error)) {
                return false;
            }
        }
    }
    return true;
}

static bool read_inputs(struct namer *namer, const struct manifest *manifest, struct fields fields,
                        struct error *error) {
    for (size_t i = 0; i < manifest->input_count; i++) {
        if (!read_input(namer, &manifest->inputs[i], &fields, error)) {
            return false;
        }
    }
    return fields.at == fields.end || section_damaged(error, SECTION_HEADERS, DISAGREES_WITH_META);
}

bool headers_read(struct namer *namer, const struct manifest *manifest, const struct container *container,
                  struct error *error) {
    struct buffer section = {0};
    bool done = container_unpack(container, SECTION_HEADERS, &section, error) &&
                read_inputs(namer, manifest, fields_of(&section), error);
    buffer_free(&section);
    return done;
}
