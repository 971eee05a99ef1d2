#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

ssize_t read_fully_at(int descriptor, void *out, size_t size, uint64_t offset) {
    size_t done = 0;
    while (done < size) {
        ssize_t got = pread(descriptor, (uint8_t *)out + done, size - done, (off_t)(offset + done));
        if (got == 0) {
            break;
        }
        if (got > 0) {
            done += got;
        } else if (errno != EINTR) {
            return -1;
        }
    }
    return (ssize_t)done;
}

bool write_fully_at(int descriptor, const void *bytes, size_t size, uint64_t offset) {
    for (size_t done = 0; done < size;) {
        ssize_t put = pwrite(descriptor, (const uint8_t *)bytes + done, size - done, (off_t)(offset + done));
        if (put >= 0) {
            done += put;
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

static bool make_directory(const char *path, mode_t mode) {
    if (mkdir(path, mode) == 0) {
        return true;
    }
    /* On a read-only or automounted filesystem, a directory that exists need not give EEXIST. */
    int code = errno == EEXIST ? ENOTDIR : errno;
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
        return true;
    }
    errno = code;
    return false;
}

bool write_fully(int descriptor, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        ssize_t written = write(descriptor, (const uint8_t *)bytes + done, size - done);
        if (written >= 0) {
            done += written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return false;
        }
    }
    return true;
}

void widen_pipe(int descriptor) {
    /* The most that Linux gives any user. */
    fcntl(descriptor, F_SETPIPE_SZ, 1 << 20);
}

bool name_has_suffix(const char *name, const char *suffix) {
    size_t length = strlen(name);
    size_t size = strlen(suffix);
    return length >= size && strcasecmp(name + length - size, suffix) == 0;
}

bool make_directories(const char *path, mode_t mode) {
    char *copy = strdup(path);
    if (!copy) {
        return false;
    }
    bool made = true;
    for (char *slash = strchr(copy + (*copy == '/'), '/'); slash && made; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        made = make_directory(copy, mode);
        *slash = '/';
    }
    int code = errno;
    free(copy);
    errno = code;
    return made && make_directory(path, mode);
}
