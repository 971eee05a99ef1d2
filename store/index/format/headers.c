#include "store/index/format/headers.h"

enum {
    MAX_NAME = 1 << 30
};

bool headers_next(struct fields *section, struct stored_header *header, struct error *error) {
    header->name = field_string(section, &header->name_size);
    header->description = field_string(section, &header->description_size);
    return (header->name && header->description && header->name_size > 0 && header->name_size <= MAX_NAME &&
            name_is_one_word(header->name, header->name_size) &&
            !memchr(header->description, '\n', header->description_size)) ||
           section_damaged(error, SECTION_HEADERS, "a header is missing or malformed");
}

bool headers_end(const struct fields *section, struct error *error) {
    return section->at == section->end || section_damaged(error, SECTION_HEADERS, DISAGREES_WITH_META);
}
