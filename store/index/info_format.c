/* An index's description as text, as JSON and as single values, all from one table of keys. */
#include "core/engines/engines.h"
#include "store/index/info.h"
#include "store/input/stream/encoding.h"
#include "store/system/numbers.h"

#include <errno.h>
#include <inttypes.h>
#include <jansson.h>
#include <math.h>
#include <string.h>

enum key {
    KEY_LENGTH,
    KEY_RECORDS,
    KEY_ALPHABET,
    KEY_STRANDS,
    KEY_ENGINES,
    KEY_BYTES,
    KEY_FORMAT,
    KEY_SHARDS,
    KEY_LAYOUT,
    KEY_OCCURRENCES,
    KEY_R,
    KEY_CHI,
    KEY_DELTA,
    KEY_Z,
    KEY_COUNT,
};

static const char *const key_names[KEY_COUNT] = {"length", "records", "alphabet", "strands", "engines",
                                                 "bytes",  "format",  "shards",   "layout",  "occurrences",
                                                 "r",      "chi",     "delta",    "z"};

enum {
    /* Enough digits for any delta, and few enough that its rounding shows no noise. */
    JSON_FLAGS = JSON_INDENT(2) | JSON_REAL_PRECISION(15) | JSON_ENCODE_ANY,
    INPUTS_SHOWN = 10,
};

static bool has_key(const struct index_info *info, enum key key) {
    unsigned engines = key == KEY_R || key == KEY_CHI ? 1U << ENGINE_SUFFIXIENT
                                                      : 1U << ENGINE_GRID | 1U << ENGINE_SKYLINE | 1U << ENGINE_BALL;
    return key < KEY_R || (info->shards == 1 && (info->engines & engines));
}

/* Jansson's setters take NULL, which is how its constructors fail, and then fail in turn. */
static json_t *checked(json_t *json, int failures) {
    if (failures) {
        json_decref(json);
        return NULL;
    }
    return json;
}

static json_t *engines_json(unsigned engines) {
    json_t *array = json_array();
    int failures = 0;
    for (int id = 0; id < ENGINE_COUNT; id++) {
        failures |= engines >> id & 1 ? json_array_append_new(array, json_string(engine_name(id))) : 0;
    }
    return checked(array, failures);
}

static const char *layout_text(const struct index_info *info) {
    if (!info->layouts) {
        return "none";
    }
    return info->layouts & (info->layouts - 1) ? "mixed" : layout_name(__builtin_ctz(info->layouts));
}

static json_t *key_json(const struct index_info *info, enum key key) {
    const uint64_t integers[KEY_COUNT] = {
        [KEY_LENGTH] = info->length,
        [KEY_RECORDS] = info->records,
        [KEY_STRANDS] = 1 + info->both_strands,
        [KEY_BYTES] = info->bytes,
        [KEY_FORMAT] = info->format,
        [KEY_SHARDS] = info->shards,
        [KEY_R] = info->measures.r,
        [KEY_CHI] = info->measures.chi,
        [KEY_Z] = info->measures.z,
        [KEY_OCCURRENCES] = info->occurrences,
    };
    switch (key) {
    case KEY_ALPHABET:
        return json_string(alphabet_name(info->alphabet));
    case KEY_LAYOUT:
        return json_string(layout_text(info));
    case KEY_ENGINES:
        return engines_json(info->engines);
    case KEY_DELTA:
        return json_real(round(info->measures.delta * 1000) / 1000);
    default:
        return json_integer((json_int_t)integers[key]);
    }
}

struct json_dump {
    struct buffer *out;
    /* Jansson overlooks a failure to write an object's key, so it must last. */
    bool failed;
};

static int append_dumped(const char *bytes, size_t size, void *context) {
    struct json_dump *dump = context;
    struct error ignored;
    dump->failed = dump->failed || !buffer_append(dump->out, bytes, size, &ignored);
    return dump->failed ? -1 : 0;
}

/* Append the JSON and a newline, and free it. */
static bool append_json(json_t *json, struct buffer *out, struct error *error) {
    bool done = json && json_dump_callback(json, append_dumped, &(struct json_dump){out, false}, JSON_FLAGS) == 0;
    json_decref(json);
    return done ? buffer_printf(out, error, "\n") : error_memory(error);
}

static bool append_value(const struct index_info *info, enum key key, struct buffer *out, struct error *error) {
    char engines[ENGINES_TEXT_SIZE];
    switch (key) {
    case KEY_ALPHABET:
        return buffer_printf(out, error, "%s\n", alphabet_name(info->alphabet));
    case KEY_LAYOUT:
        return buffer_printf(out, error, "%s\n", layout_text(info));
    case KEY_ENGINES:
        return buffer_printf(out, error, "%s\n", format_engines(info->engines, engines));
    default:
        return append_json(key_json(info, key), out, error);
    }
}

const char *index_info_key(const struct index_info *info, size_t number) {
    for (int key = 0; key < KEY_COUNT; key++) {
        if (has_key(info, key) && number-- == 0) {
            return key_names[key];
        }
    }
    return NULL;
}

bool index_info_value(const struct index_info *info, const char *key, struct buffer *out, struct error *error) {
    for (int id = 0; id < KEY_COUNT; id++) {
        if (has_key(info, id) && strcmp(key, key_names[id]) == 0) {
            return append_value(info, id, out, error);
        }
    }
    return error_set(error, ENOENT, "%s has no key '%s'", info->path, key);
}

static json_t *sections_json(const struct index_info *info) {
    json_t *object = json_object();
    int failures = 0;
    for (size_t i = 0; i < info->section_count; i++) {
        failures |=
            json_object_set_new(object, info->sections[i].name, json_integer((json_int_t)info->sections[i].bytes));
    }
    return checked(object, failures);
}

static json_t *inputs_json(const struct index_info *info, struct error *error) {
    json_t *array = json_array();
    struct buffer path = {0};
    int failures = 0;
    for (size_t i = 0; !failures && i < info->input_count; i++) {
        path.size = 0;
        failures = !buffer_printf(&path, error, "%s", info->inputs[i]) || !utf8_repair(&path, error) ||
                   json_array_append_new(array, json_stringn((char *)path.data, path.size));
    }
    buffer_free(&path);
    return checked(array, failures);
}

bool index_info_json(const struct index_info *info, struct buffer *out, struct error *error) {
    json_t *object = json_object();
    int failures = 0;
    for (int key = 0; key < KEY_COUNT; key++) {
        failures |= has_key(info, key) ? json_object_set_new(object, key_names[key], key_json(info, key)) : 0;
    }
    failures |= json_object_set_new(object, "sections", sections_json(info));
    failures |= json_object_set_new(object, "inputs", inputs_json(info, error));
    return append_json(checked(object, failures), out, error);
}

static bool append_sections(const struct index_info *info, struct buffer *out, struct error *error) {
    bool done = buffer_printf(out, error, "\nsections\n");
    for (size_t i = 0; done && i < info->section_count; i++) {
        char size[SIZE_TEXT_SIZE];
        done = buffer_printf(out, error, "  %-*s %5s\n", SECTION_NAME_SIZE - 1, info->sections[i].name,
                             format_size(info->sections[i].bytes, size));
    }
    return done;
}

static bool append_inputs(const struct index_info *info, struct buffer *out, struct error *error) {
    bool done = buffer_printf(out, error, "\ninputs\n");
    for (size_t i = 0; done && i < info->input_count && i < INPUTS_SHOWN; i++) {
        /* This keeps a path's control characters from the terminal. */
        struct error line;
        error_format(&line, 0, "%s", info->inputs[i]);
        done = buffer_printf(out, error, "  %s\n", line.message);
    }
    return done &&
           (info->input_count <= INPUTS_SHOWN ||
            buffer_printf(out, error, "  and %zu more, which the JSON lists\n", info->input_count - INPUTS_SHOWN));
}

bool index_info_text(const struct index_info *info, struct buffer *out, struct error *error) {
    bool done = true;
    for (int key = 0; done && key < KEY_COUNT; key++) {
        done = !has_key(info, key) ||
               (buffer_printf(out, error, "%-9s ", key_names[key]) && append_value(info, key, out, error));
    }
    return done && append_sections(info, out, error) && append_inputs(info, out, error);
}
