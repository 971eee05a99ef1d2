/*
 * msfs._native: libmsfs's calls for the Python package beside this file, made without the interpreter's lock.
 *
 * Indexes, genomes and controls are capsules. A call holds references to its arguments, so none can be freed under it.
 * Nothing here calls Python from the library's threads: a control stores what they report, and Python comes to fetch
 * it.
 */
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include "store/library/msfs.h"

#include <errno.h>
#include <pthread.h>
#include <stdbool.h>
#include <sys/socket.h>

#define INDEX_CAPSULE "msfs.index"
#define CONTROL_CAPSULE "msfs.control"
#define GENOMES_CAPSULE "msfs.genomes"

enum {
    MOST_IDLE_SEARCHERS = 64,
    /* A searcher keeps the memory that its largest call took. */
    MOST_LETTERS_KEPT = 1 << 20,
    MOST_WARNINGS = 64,
};

static PyObject *format_error;

/* Names and paths need not be UTF-8. */
static PyObject *text_of(const char *bytes) {
    return PyUnicode_DecodeUTF8(bytes, strlen(bytes), "surrogateescape");
}

static PyObject *raise_error(const msfs_error *error) {
    PyObject *message = PyUnicode_DecodeUTF8(error->message, strlen(error->message), "backslashreplace");
    if (message && (error->code == EINVAL || error->code == ENOMEM)) {
        PyErr_SetObject(error->code == EINVAL ? PyExc_ValueError : PyExc_MemoryError, message);
    } else if (message) {
        PyObject *arguments = Py_BuildValue("(iO)", error->code, message);
        if (arguments) {
            PyErr_SetObject(error->code == EBADMSG ? format_error : PyExc_OSError, arguments);
        }
        Py_XDECREF(arguments);
    }
    Py_XDECREF(message);
    return NULL;
}

static PyObject *none_or_raise(int code, const msfs_error *error) {
    return code ? raise_error(error) : Py_NewRef(Py_None);
}

/* Takes the item's reference, which may be NULL after an error. */
static bool append_new(PyObject *list, PyObject *item) {
    bool done = item && PyList_Append(list, item) == 0;
    Py_XDECREF(item);
    return done;
}

/* Controls. */

struct python_control {
    msfs_control *control;
    pthread_mutex_t lock;
    /* The lock guards the rest. */
    char phase[64];
    uint64_t done;
    uint64_t total;
    char *warnings[MOST_WARNINGS];
    size_t warning_count;
};

static void keep_warning(void *context, const char *message) {
    struct python_control *control = context;
    pthread_mutex_lock(&control->lock);
    char *copy = control->warning_count < MOST_WARNINGS ? strdup(message) : NULL;
    if (copy) {
        control->warnings[control->warning_count++] = copy;
    }
    pthread_mutex_unlock(&control->lock);
}

static void keep_progress(void *context, const char *phase, uint64_t done, uint64_t total) {
    struct python_control *control = context;
    pthread_mutex_lock(&control->lock);
    snprintf(control->phase, sizeof control->phase, "%s", phase);
    control->done = done;
    control->total = total;
    pthread_mutex_unlock(&control->lock);
}

static void free_control(struct python_control *control) {
    while (control->warning_count > 0) {
        free(control->warnings[--control->warning_count]);
    }
    msfs_control_free(control->control);
    free(control);
}

static void destroy_control(PyObject *capsule) {
    free_control(PyCapsule_GetPointer(capsule, CONTROL_CAPSULE));
}

/* For "O&". None gives NULL. */
static int as_control(PyObject *object, msfs_control **out) {
    const struct python_control *control = object == Py_None ? NULL : PyCapsule_GetPointer(object, CONTROL_CAPSULE);
    *out = control ? control->control : NULL;
    return control || object == Py_None;
}

static PyObject *new_control(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    struct python_control *control = malloc(sizeof *control);
    if (!control) {
        return PyErr_NoMemory();
    }
    *control = (struct python_control){.control = msfs_control_new(NULL), .lock = PTHREAD_MUTEX_INITIALIZER};
    PyObject *capsule = control->control ? PyCapsule_New(control, CONTROL_CAPSULE, destroy_control) : PyErr_NoMemory();
    if (!capsule) {
        free_control(control);
        return NULL;
    }
    msfs_control_on_warning(control->control, keep_warning, control);
    msfs_control_on_progress(control->control, keep_progress, control);
    return capsule;
}

static PyObject *cancel(PyObject *Py_UNUSED(module), PyObject *capsule) {
    struct python_control *control = PyCapsule_GetPointer(capsule, CONTROL_CAPSULE);
    if (!control) {
        return NULL;
    }
    msfs_control_cancel(control->control);
    Py_RETURN_NONE;
}

static PyObject *take_news(PyObject *Py_UNUSED(module), PyObject *capsule) {
    struct python_control *control = PyCapsule_GetPointer(capsule, CONTROL_CAPSULE);
    if (!control) {
        return NULL;
    }
    pthread_mutex_lock(&control->lock);
    struct python_control news = *control;
    control->phase[0] = '\0';
    control->warning_count = 0;
    pthread_mutex_unlock(&control->lock);
    PyObject *warnings = PyList_New(0);
    for (size_t i = 0; i < news.warning_count; i++) {
        if (warnings && !append_new(warnings, text_of(news.warnings[i]))) {
            Py_CLEAR(warnings);
        }
        free(news.warnings[i]);
    }
    return Py_BuildValue("(NsKK)", warnings, news.phase, (unsigned long long)news.done, (unsigned long long)news.total);
}

/* Tuples of strings. A tuple and its strings cannot change, so they can be read without the interpreter's lock. */

struct python_strings {
    const char **items;
    size_t *lengths;
    size_t count;
    size_t total;
};

static void free_strings(struct python_strings *strings) {
    free((void *)strings->items);
    free(strings->lengths);
}

static const char *bytes_of(PyObject *item, Py_ssize_t *length) {
    char *bytes;
    if (PyUnicode_Check(item)) {
        return PyUnicode_AsUTF8AndSize(item, length);
    }
    return PyBytes_AsStringAndSize(item, &bytes, length) == 0 ? bytes : NULL;
}

/* Free the strings even after a failure. */
static bool read_strings(struct python_strings *strings, PyObject *tuple) {
    size_t count = PyTuple_GET_SIZE(tuple);
    *strings = (struct python_strings){.items = (const char **)calloc(count + 1, sizeof *strings->items),
                                       .lengths = calloc(count + 1, sizeof *strings->lengths),
                                       .count = count};
    if (!strings->items || !strings->lengths) {
        PyErr_NoMemory();
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        Py_ssize_t length;
        strings->items[i] = bytes_of(PyTuple_GET_ITEM(tuple, i), &length);
        if (!strings->items[i]) {
            return false;
        }
        strings->lengths[i] = length;
        strings->total += length;
    }
    return true;
}

/* Building and opening. */

static PyObject *build(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *output, *options;
    PyObject *tuple;
    msfs_control *control;
    if (!PyArg_ParseTuple(arguments, "yO!yO&", &output, &PyTuple_Type, &tuple, &options, as_control, &control)) {
        return NULL;
    }
    struct python_strings inputs;
    PyObject *result = NULL;
    if (read_strings(&inputs, tuple)) {
        msfs_error error;
        PyThreadState *state = PyEval_SaveThread();
        int code = msfs_build_with(output, inputs.items, inputs.count, options, control, &error);
        PyEval_RestoreThread(state);
        result = none_or_raise(code, &error);
    }
    free_strings(&inputs);
    return result;
}

struct python_index {
    msfs_index *index;
    /* The interpreter's lock guards these. */
    msfs_searcher *idle[MOST_IDLE_SEARCHERS];
    size_t idle_count;
};

static void free_index(struct python_index *index) {
    while (index->idle_count > 0) {
        msfs_searcher_free(index->idle[--index->idle_count]);
    }
    msfs_close(index->index);
    free(index);
}

static void destroy_index(PyObject *capsule) {
    free_index(PyCapsule_GetPointer(capsule, INDEX_CAPSULE));
}

/* For "O&". */
static int as_index(PyObject *object, struct python_index **out) {
    *out = PyCapsule_GetPointer(object, INDEX_CAPSULE);
    return *out != NULL;
}

static PyObject *open_index(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *path, *options;
    msfs_control *control;
    if (!PyArg_ParseTuple(arguments, "yyO&", &path, &options, as_control, &control)) {
        return NULL;
    }
    struct python_index *index = calloc(1, sizeof *index);
    if (!index) {
        return PyErr_NoMemory();
    }
    msfs_error error;
    PyThreadState *state = PyEval_SaveThread();
    index->index = msfs_open_with(path, options, control, &error);
    PyEval_RestoreThread(state);
    if (!index->index) {
        free(index);
        return raise_error(&error);
    }
    PyObject *capsule = PyCapsule_New(index, INDEX_CAPSULE, destroy_index);
    if (!capsule) {
        free_index(index);
    }
    return capsule;
}

/* Records. */

static PyObject *describe(PyObject *Py_UNUSED(module), PyObject *capsule) {
    struct python_index *index;
    return as_index(capsule, &index) ? text_of(msfs_describe(index->index)) : NULL;
}

static PyObject *record(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_index *index;
    unsigned long long number;
    if (!PyArg_ParseTuple(arguments, "O&K", as_index, &index, &number)) {
        return NULL;
    }
    if (number >= msfs_record_count(index->index)) {
        return PyErr_Format(PyExc_IndexError, "there is no record %llu", number);
    }
    return Py_BuildValue("(NKN)", text_of(msfs_record_name(index->index, number)),
                         (unsigned long long)msfs_record_length(index->index, number),
                         text_of(msfs_record_description(index->index, number)));
}

static PyObject *find_record(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_index *index;
    const char *name;
    Py_ssize_t size;
    if (!PyArg_ParseTuple(arguments, "O&y#", as_index, &index, &name, &size)) {
        return NULL;
    }
    uint64_t number;
    msfs_error error;
    int code = strlen(name) == (size_t)size ? msfs_record_find(index->index, name, &number, &error) : ENOENT;
    return code == 0 ? PyLong_FromUnsignedLongLong(number) : none_or_raise(code == ENOENT ? 0 : code, &error);
}

static PyObject *extract(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_index *index;
    unsigned long long number, offset;
    Py_ssize_t count;
    if (!PyArg_ParseTuple(arguments, "O&KKn", as_index, &index, &number, &offset, &count)) {
        return NULL;
    }
    PyObject *bytes = PyBytes_FromStringAndSize(NULL, count);
    if (!bytes) {
        return NULL;
    }
    msfs_error error;
    PyThreadState *state = PyEval_SaveThread();
    int code = msfs_extract(index->index, number, offset, count, PyBytes_AS_STRING(bytes), &error);
    PyEval_RestoreThread(state);
    if (code) {
        Py_DECREF(bytes);
        return raise_error(&error);
    }
    return bytes;
}

/* Genomes. Their capsule's context is a reference to their index's. */

static void destroy_genomes(PyObject *capsule) {
    msfs_genomes_free(PyCapsule_GetPointer(capsule, GENOMES_CAPSULE));
    Py_XDECREF(PyCapsule_GetContext(capsule));
}

/* For "O&". */
static int as_genomes(PyObject *object, msfs_genomes **out) {
    *out = PyCapsule_GetPointer(object, GENOMES_CAPSULE);
    return *out != NULL;
}

static PyObject *new_genomes(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_index *index;
    const char *by;
    if (!PyArg_ParseTuple(arguments, "O&z", as_index, &index, &by)) {
        return NULL;
    }
    msfs_error error;
    PyThreadState *state = PyEval_SaveThread();
    msfs_genomes *genomes = msfs_genomes_new(index->index, by, &error);
    PyEval_RestoreThread(state);
    if (!genomes) {
        return raise_error(&error);
    }
    PyObject *capsule = PyCapsule_New(genomes, GENOMES_CAPSULE, destroy_genomes);
    if (capsule) {
        PyCapsule_SetContext(capsule, Py_NewRef(PyTuple_GET_ITEM(arguments, 0)));
    } else {
        msfs_genomes_free(genomes);
    }
    return capsule;
}

static PyObject *list_genomes(PyObject *Py_UNUSED(module), PyObject *capsule) {
    msfs_genomes *genomes;
    PyObject *rows = as_genomes(capsule, &genomes) ? PyList_New(0) : NULL;
    for (uint64_t i = 0; rows && i < msfs_genome_count(genomes); i++) {
        if (!append_new(rows, Py_BuildValue("(NKK)", text_of(msfs_genome_name(genomes, i)),
                                            (unsigned long long)msfs_genome_records(genomes, i),
                                            (unsigned long long)msfs_genome_length(genomes, i)))) {
            Py_CLEAR(rows);
        }
    }
    return rows;
}

static PyObject *record_genome(PyObject *Py_UNUSED(module), PyObject *arguments) {
    msfs_genomes *genomes;
    unsigned long long number;
    return PyArg_ParseTuple(arguments, "O&K", as_genomes, &genomes, &number)
               ? PyLong_FromUnsignedLongLong(msfs_record_genome(genomes, number))
               : NULL;
}

/* Searching patterns in memory. Each call takes an index, a tuple of patterns, a control, and an allocator. */

struct python_search {
    struct python_index *index;
    struct python_strings patterns;
    msfs_control *control;
    msfs_searcher *searcher;
    /* Takes a count, and returns a numpy array of so many rows. */
    PyObject *allocate;
    PyObject *array;
    Py_buffer rows;
    msfs_error error;
};

/* For "O&", with the four as one tuple. Once it has been called, end the search whatever happens. */
static int begin_search(PyObject *arguments, struct python_search *search) {
    PyObject *tuple;
    if (!PyArg_ParseTuple(arguments, "O&O!O&O", as_index, &search->index, &PyTuple_Type, &tuple, as_control,
                          &search->control, &search->allocate) ||
        !read_strings(&search->patterns, tuple)) {
        return false;
    }
    struct python_index *index = search->index;
    search->searcher =
        index->idle_count > 0 ? index->idle[--index->idle_count] : msfs_searcher_new(index->index, &search->error);
    if (!search->searcher) {
        raise_error(&search->error);
        return false;
    }
    msfs_searcher_set_control(search->searcher, search->control);
    return true;
}

static bool allocate_rows(struct python_search *search, size_t count, size_t row_size) {
    search->array = PyObject_CallFunction(search->allocate, "n", (Py_ssize_t)count);
    if (!search->array || PyObject_GetBuffer(search->array, &search->rows, PyBUF_WRITABLE) != 0) {
        return false;
    }
    if ((size_t)search->rows.len != count * row_size) {
        PyErr_SetString(PyExc_SystemError, "the array for the results has the wrong size");
        return false;
    }
    return true;
}

static bool succeeded(const struct python_search *search, int code) {
    return code == 0 || raise_error(&search->error);
}

/* Returns the array, if the search is done. */
static PyObject *end_search(struct python_search *search, bool done) {
    struct python_index *index = search->index;
    if (done && search->patterns.total <= MOST_LETTERS_KEPT && (size_t)search->rows.len <= 16 * MOST_LETTERS_KEPT &&
        index->idle_count < MOST_IDLE_SEARCHERS) {
        msfs_searcher_set_control(search->searcher, NULL);
        index->idle[index->idle_count++] = search->searcher;
    } else {
        msfs_searcher_free(search->searcher);
    }
    free_strings(&search->patterns);
    PyBuffer_Release(&search->rows);
    if (!done) {
        Py_CLEAR(search->array);
    }
    return search->array;
}

static PyObject *slice_by_pattern(PyObject *array, const struct python_strings *patterns) {
    PyObject *list = PyList_New(0);
    for (size_t i = 0, at = 0; list && i < patterns->count; at += patterns->lengths[i++]) {
        if (!append_new(list, PySequence_GetSlice(array, at, at + patterns->lengths[i]))) {
            Py_CLEAR(list);
        }
    }
    return list;
}

static PyObject *matching_statistics(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_search search = {0};
    const struct python_strings *patterns = &search.patterns;
    PyObject *list = NULL;
    if (PyArg_ParseTuple(arguments, "O&", begin_search, &search) &&
        allocate_rows(&search, patterns->total, sizeof(uint32_t))) {
        PyThreadState *state = PyEval_SaveThread();
        int code = msfs_matching_statistics(search.searcher, patterns->items, patterns->lengths, patterns->count,
                                            search.rows.buf, &search.error);
        PyEval_RestoreThread(state);
        list = succeeded(&search, code) ? slice_by_pattern(search.array, patterns) : NULL;
    }
    Py_XDECREF(end_search(&search, list));
    return list;
}

/* A row is some int64 and then perhaps a strand, as numpy's "U1". */
static uint8_t *put_row(uint8_t *out, const uint64_t *numbers, size_t count, char strand) {
    uint32_t character = (uint8_t)strand;
    return mempcpy(mempcpy(out, numbers, count * sizeof *numbers), &character, strand ? sizeof character : 0);
}

#define PUT_ROW(out, strand, ...)                                                                                      \
    put_row(out, (const uint64_t[]){__VA_ARGS__}, sizeof((const uint64_t[]){__VA_ARGS__}) / sizeof(uint64_t), strand)

static size_t row_size(size_t numbers, bool strand) {
    return numbers * sizeof(uint64_t) + (strand ? sizeof(uint32_t) : 0);
}

static PyObject *end_with_places(struct python_search *search, int code, const msfs_mem *found, size_t count) {
    bool done = succeeded(search, code) && allocate_rows(search, count, row_size(5, true));
    uint8_t *out = search->rows.buf;
    for (size_t i = 0; done && i < count; i++) {
        const msfs_mem *mem = &found[i];
        out = PUT_ROW(out, mem->strand, mem->pattern, mem->start, mem->length, mem->record, mem->offset);
    }
    return end_search(search, done);
}

static PyObject *find_places(PyObject *arguments, __typeof__(msfs_mems) *find) {
    struct python_search search = {0};
    const struct python_strings *patterns = &search.patterns;
    unsigned min_length;
    if (!PyArg_ParseTuple(arguments, "O&I", begin_search, &search, &min_length)) {
        return end_search(&search, false);
    }
    const msfs_mem *found;
    size_t count;
    PyThreadState *state = PyEval_SaveThread();
    int code = find(search.searcher, patterns->items, patterns->lengths, patterns->count, min_length, &found, &count,
                    &search.error);
    PyEval_RestoreThread(state);
    return end_with_places(&search, code, found, count);
}

static PyObject *mems(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return find_places(arguments, msfs_mems);
}

static PyObject *matches(PyObject *Py_UNUSED(module), PyObject *arguments) {
    return find_places(arguments, msfs_matches);
}

/* Gives the hits if any are asked for, and otherwise the counts. */
static PyObject *occurrences(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_search search = {0};
    const struct python_strings *patterns = &search.patterns;
    unsigned min_length;
    unsigned long long max_count, max_hits;
    if (!PyArg_ParseTuple(arguments, "O&IKK", begin_search, &search, &min_length, &max_count, &max_hits)) {
        return end_search(&search, false);
    }
    const msfs_counted_mem *found;
    const msfs_mem *hits;
    size_t count, hit_count;
    PyThreadState *state = PyEval_SaveThread();
    int code = msfs_occurrences(search.searcher, patterns->items, patterns->lengths, patterns->count, min_length,
                                max_count, max_hits, &found, &count, &hits, &hit_count, &search.error);
    PyEval_RestoreThread(state);
    if (max_hits > 0) {
        return end_with_places(&search, code, hits, hit_count);
    }
    bool done = succeeded(&search, code) && allocate_rows(&search, count, row_size(4, false));
    uint8_t *out = search.rows.buf;
    for (size_t i = 0; done && i < count; i++) {
        out = PUT_ROW(out, 0, found[i].pattern, found[i].start, found[i].length, found[i].count);
    }
    return end_search(&search, done);
}

static PyObject *coverage(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_search search = {0};
    const struct python_strings *patterns = &search.patterns;
    msfs_genomes *genomes;
    unsigned min_length;
    if (!PyArg_ParseTuple(arguments, "O&O&I", begin_search, &search, as_genomes, &genomes, &min_length)) {
        return end_search(&search, false);
    }
    const msfs_genome_coverage *found;
    size_t count;
    PyThreadState *state = PyEval_SaveThread();
    int code = msfs_coverage(search.searcher, genomes, patterns->items, patterns->lengths, patterns->count, min_length,
                             &found, &count, &search.error);
    PyEval_RestoreThread(state);
    bool done = succeeded(&search, code) && allocate_rows(&search, count, row_size(4, false));
    uint8_t *out = search.rows.buf;
    for (size_t i = 0; done && i < count; i++) {
        out = PUT_ROW(out, 0, found[i].pattern, found[i].genome, found[i].covered, found[i].longest);
    }
    return end_search(&search, done);
}

static PyObject *filter(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_search search = {0};
    const struct python_strings *patterns = &search.patterns;
    const char *options;
    if (!PyArg_ParseTuple(arguments, "O&y", begin_search, &search, &options) ||
        !allocate_rows(&search, patterns->count, sizeof(uint8_t))) {
        return end_search(&search, false);
    }
    PyThreadState *state = PyEval_SaveThread();
    int code = msfs_filter(search.searcher, patterns->items, patterns->lengths, patterns->count, options,
                           search.rows.buf, &search.error);
    PyEval_RestoreThread(state);
    return end_search(&search, succeeded(&search, code));
}

/* Views. */

static PyObject *view_names(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    PyObject *names = PyList_New(0);
    for (size_t i = 0; names && msfs_view_name(i); i++) {
        if (!append_new(names, text_of(msfs_view_name(i)))) {
            Py_CLEAR(names);
        }
    }
    return names;
}

/* A descriptor of -1 drops the bytes. */
static int send_bytes(void *context, const void *bytes, size_t size) {
    int descriptor = *(const int *)context;
    for (size_t at = 0; descriptor >= 0 && at < size;) {
        ssize_t sent = send(descriptor, (const char *)bytes + at, size - at, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR) {
            return errno;
        }
        at += sent > 0 ? sent : 0;
    }
    return 0;
}

/* The source is a tuple of paths, or a file's content as bytes. */
static PyObject *query(PyObject *Py_UNUSED(module), PyObject *arguments) {
    struct python_index *index;
    const char *view, *options;
    PyObject *source;
    int descriptor;
    msfs_control *control;
    if (!PyArg_ParseTuple(arguments, "O&sOyiO&", as_index, &index, &view, &source, &options, &descriptor, as_control,
                          &control)) {
        return NULL;
    }
    struct python_strings files = {0};
    Py_ssize_t size = 0;
    const char *bytes = PyTuple_Check(source) ? NULL : bytes_of(source, &size);
    PyObject *result = NULL;
    if (bytes || (PyTuple_Check(source) && read_strings(&files, source))) {
        msfs_error error;
        PyThreadState *state = PyEval_SaveThread();
        int code =
            bytes ? msfs_query_bytes(index->index, view, bytes, size, options, send_bytes, &descriptor, control, &error)
                  : msfs_query(index->index, view, files.items, files.count, options, send_bytes, &descriptor, control,
                               &error);
        PyEval_RestoreThread(state);
        result = none_or_raise(code, &error);
    }
    free_strings(&files);
    return result;
}

/* _native.pyi gives the types. */
static PyMethodDef functions[] = {
    {"new_control", new_control, METH_NOARGS, NULL},
    {"cancel", cancel, METH_O, NULL},
    {"take_news", take_news, METH_O, NULL},
    {"build", build, METH_VARARGS, NULL},
    {"open_index", open_index, METH_VARARGS, NULL},
    {"describe", describe, METH_O, NULL},
    {"record", record, METH_VARARGS, NULL},
    {"find_record", find_record, METH_VARARGS, NULL},
    {"extract", extract, METH_VARARGS, NULL},
    {"new_genomes", new_genomes, METH_VARARGS, NULL},
    {"list_genomes", list_genomes, METH_O, NULL},
    {"record_genome", record_genome, METH_VARARGS, NULL},
    {"matching_statistics", matching_statistics, METH_VARARGS, NULL},
    {"mems", mems, METH_VARARGS, NULL},
    {"matches", matches, METH_VARARGS, NULL},
    {"occurrences", occurrences, METH_VARARGS, NULL},
    {"coverage", coverage, METH_VARARGS, NULL},
    {"filter", filter, METH_VARARGS, NULL},
    {"view_names", view_names, METH_NOARGS, NULL},
    {"query", query, METH_VARARGS, NULL},
    {NULL, NULL, 0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, .m_name = "msfs._native", .m_size = -1,
                                        .m_methods = functions};

PyMODINIT_FUNC PyInit__native(void);

PyMODINIT_FUNC PyInit__native(void) {
    format_error = PyErr_NewExceptionWithDoc("msfs.FormatError", "An input is malformed, or an index is damaged.",
                                             PyExc_OSError, NULL);
    PyObject *module = format_error ? PyModule_Create(&definition) : NULL;
    if (module && (PyModule_AddObjectRef(module, "FormatError", format_error) != 0 ||
                   PyModule_AddStringConstant(module, "VERSION", msfs_version()) != 0)) {
        Py_CLEAR(module);
    }
    return module;
}
