#include "store/views/view.h"

#include "core/base/minmax.h"
#include "store/index/occurrences.h"

#include <string.h>

bool view_parse(const char *name, enum view_id *id) {
    for (int i = 0; i < VIEW_COUNT; i++) {
        if (strcmp(name, view_types[i].name) == 0) {
            *id = i;
            return true;
        }
    }
    return false;
}

bool view_takes(enum view_id id, enum view_option_id option) {
    unsigned common = 1U << VIEW_OPTION_MIN_LENGTH | 1U << VIEW_OPTION_ENGINE | 1U << VIEW_OPTION_INPUT;
    return (common | view_types[id].options) & 1U << option;
}

bool view_resolve(enum view_id id, const struct index_info *info, struct view_options *options, struct error *error) {
    for (int option = 0; option < VIEW_OPTION_COUNT; option++) {
        if (!view_takes(id, option)) {
            *view_options_member(options, option) = 0;
        }
    }
    enum engine_id engine;
    if (!index_info_choose_engine(info, view_options_engine(options), &engine, error)) {
        return false;
    }
    options->engine = engine + 1;
    if (view_types[id].needs & NEEDS_OCCURRENCES) {
        return index_info_choose_min_length(info, &options->min_length, error);
    }
    if (!(view_types[id].needs & NEEDS_RECORDS)) {
        options->min_length = max_u64(options->min_length, 1);
    }
    return true;
}

enum index_parts view_index_parts(enum view_id id) {
    if (view_types[id].needs & NEEDS_OCCURRENCES) {
        return INDEX_ALL | INDEX_OCCURRENCES;
    }
    return view_types[id].needs & NEEDS_POSITION ? INDEX_ALL : INDEX_ENGINE;
}

struct index *view_open_index(const char *path, enum view_id id, struct view_options *options, unsigned threads,
                              bool mapped, struct error *error) {
    struct index_info *info = index_info_read(path, error);
    bool able = info && view_resolve(id, info, options, error);
    index_info_free(info);
    struct index_open_options open = {view_index_parts(id) | (mapped ? INDEX_MAPPED : 0), view_options_engine(options),
                                      threads};
    struct index *index = able ? index_open(path, &open, error) : NULL;
    /* The files may have been replaced meanwhile. */
    if (index && !view_resolve(id, index_get_info(index), options, error)) {
        index_close(index);
        return NULL;
    }
    return index;
}

struct search_options view_search_options(enum view_id id, uint32_t min_length) {
    return (struct search_options){
        .min_length = view_types[id].needs & NEEDS_LENGTHS ? 1 : min_length,
        .positions = view_types[id].needs & NEEDS_POSITION,
    };
}
