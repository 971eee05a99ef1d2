#include "store/filter/output_file.h"

#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    /* Of the output's name, in the hidden file's. */
    NAME_SHOWN = 128,
    MAX_ATTEMPTS = 100,
};

static bool same_file(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* For a file that does not exist yet, so that two spellings of its name compare equal. */
static bool resolve_new(const char *name, char path[PATH_MAX]) {
    const char *slash = strrchr(name, '/');
    char directory[PATH_MAX];
    snprintf(directory, sizeof directory, "%.*s", slash ? (int)(slash - name + 1) : 1, slash ? name : ".");
    if (!realpath(directory, path)) {
        return false;
    }
    size_t used = strlen(path);
    errno = ENAMETOOLONG;
    return (size_t)snprintf(path + used, PATH_MAX - used, "/%s", slash ? slash + 1 : name) < PATH_MAX - used;
}

bool output_file_init(struct output_file *file, const char *name, struct error *error) {
    *file = (struct output_file){.name = name, .descriptor = -1};
    if (strcmp(name, "-") == 0) {
        file->name = "standard output";
        file->descriptor = STDOUT_FILENO;
        file->exists = fstat(STDOUT_FILENO, &file->status) == 0;
        return true;
    }
    file->exists = stat(name, &file->status) == 0;
    if (!file->exists) {
        return (errno == ENOENT && resolve_new(name, file->path)) || error_system(error, "%s", name);
    }
    /* As with /dev/stdout. Replacing the file would cut it off from the shell that has it open. */
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        struct stat status;
        if (fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) && same_file(&status, &file->status)) {
            file->descriptor = descriptor;
            return true;
        }
    }
    return !S_ISREG(file->status.st_mode) || (access(name, W_OK) == 0 && realpath(name, file->path)) ||
           error_system(error, "%s", name);
}

bool output_file_is(const struct output_file *file, const struct stat *status) {
    return file->exists && S_ISREG(status->st_mode) && same_file(&file->status, status);
}

bool output_files_clash(const struct output_file *a, const struct output_file *b) {
    if (a->exists && b->exists) {
        return !S_ISCHR(a->status.st_mode) && same_file(&a->status, &b->status);
    }
    return a->path[0] && strcmp(a->path, b->path) == 0;
}

static bool open_hidden(struct output_file *file) {
    const char *name = strrchr(file->path, '/') + 1;
    char hidden[PATH_MAX];
    errno = EEXIST;
    for (int attempt = 0; file->descriptor < 0 && errno == EEXIST && attempt < MAX_ATTEMPTS; attempt++) {
        if (snprintf(hidden, sizeof hidden, "%.*s.%.*s.%d-%d.partial", (int)(name - file->path), file->path, NAME_SHOWN,
                     name, (int)getpid(), attempt) >= (int)sizeof hidden) {
            errno = ENAMETOOLONG;
            return false;
        }
        /* A private file's replacement is private too. */
        mode_t mode = file->exists ? file->status.st_mode & 0777 : 0666;
        file->descriptor = open(hidden, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    }
    if (file->descriptor >= 0) {
        memcpy(file->hidden, hidden, sizeof hidden);
    }
    return file->descriptor >= 0;
}

bool output_file_open(struct output_file *file, struct error *error) {
    if (file->descriptor < 0 && file->path[0]) {
        return open_hidden(file) || error_system(error, "%s", file->name);
    }
    if (file->descriptor < 0 && (file->descriptor = open(file->name, O_WRONLY | O_CLOEXEC)) < 0) {
        return error_system(error, "%s", file->name);
    }
    /* A batch then fits, so a program that reads two pipes of mates in step is not kept waiting on the second. */
    widen_pipe(file->descriptor);
    return true;
}

bool output_file_write(void *file, const uint8_t *bytes, size_t size, struct error *error) {
    const struct output_file *output = file;
    return write_fully(output->descriptor, bytes, size) || error_system(error, "%s", output->name);
}

bool output_file_close(struct output_file *file, struct error *error) {
    int descriptor = file->descriptor;
    file->descriptor = -1;
    return descriptor <= STDERR_FILENO || close(descriptor) == 0 || error_system(error, "%s", file->name);
}

bool output_file_commit(struct output_file *file, struct error *error) {
    if (file->hidden[0] && rename(file->hidden, file->path) != 0) {
        return error_system(error, "%s", file->name);
    }
    file->hidden[0] = '\0';
    return true;
}

void output_file_abandon(const struct output_file *file) {
    if (file->hidden[0]) {
        unlink(file->hidden);
    }
}
