#include "fs/base/state.h"

#include "core/base/buffer.h"
#include "fs/base/mountpoint.h"
#include "store/system/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <xxhash.h>

#define SCRATCH "msfs-scratch"

enum {
    /** How long to wait for a daemon that has been unmounted, and is still clearing up. */
    LOCK_TRIES = 1000,
    LOCK_PAUSE_MICROSECONDS = 10000,
};

/** mount.fuse3 sets HOME to /root for everyone, and `sudo -E` leaves root with a user's. */
static bool is_anothers_home(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && status.st_uid != geteuid() && (geteuid() == 0 || access(path, W_OK) != 0);
}

static bool append_state_home(struct buffer *path, struct error *error) {
    /* The XDG specification says to ignore a relative path. */
    const char *home = getenv("XDG_STATE_HOME");
    if (home && *home == '/') {
        return buffer_printf(path, error, "%s", home);
    }
    home = getenv("HOME");
    if (!home || *home != '/' || is_anothers_home(home)) {
        const struct passwd *user = getpwuid(geteuid());
        home = user ? user->pw_dir : NULL;
    }
    if (!home) {
        return error_set(error, ENOENT, "there is no home directory to keep named queries in; give -o state=DIR");
    }
    return buffer_printf(path, error, "%s/.local/state", home);
}

char *state_default_path(const char *source, struct error *error) {
    char host[HOST_NAME_MAX + 1] = "";
    gethostname(host, sizeof host - 1);
    struct buffer path = {0};
    if (!append_state_home(&path, error) ||
        !buffer_printf(&path, error, "/msfs/%s/%.100s-%016" PRIx64, host, strrchr(source, '/') + 1,
                       (uint64_t)XXH64(source, strlen(source), 0))) {
        buffer_free(&path);
    }
    return (char *)path.data;
}

static bool take_lock(int lock, const char *path, const char *mountpoint, struct error *error) {
    for (int tries = 0; flock(lock, LOCK_EX | LOCK_NB) != 0; tries++) {
        if (errno != EWOULDBLOCK) {
            return error_set(error, errno, "%s: cannot lock the state directory: %s; give -o state=DIR on a local disk",
                             path, strerror(errno));
        }
        char holder[PATH_MAX] = "";
        bool mounted = read_fully_at(lock, holder, sizeof holder - 1, 0) > 0 && mountpoint_is_msfs(holder);
        if (mounted || tries == LOCK_TRIES) {
            return error_set(error, EBUSY,
                             "the mount at %s is using the state directory %s; give another with -o state=DIR", holder,
                             path);
        }
        usleep(LOCK_PAUSE_MICROSECONDS);
    }
    /* It is only for the message above, so a full disk need not stop the mount. */
    if (ftruncate(lock, 0) == 0) {
        write_fully_at(lock, mountpoint, strlen(mountpoint), 0);
    }
    return true;
}

static int open_subdirectory(int parent, const char *name) {
    if (mkdirat(parent, name, 0700) != 0 && errno != EEXIST) {
        return -1;
    }
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

/** The user may have named a directory that holds other things, so remove only names that a mount makes. */
void state_empty_scratch(const struct state_directory *state) {
    DIR *directory = opendir(state->scratch_path);
    if (!directory) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(directory));) {
        if (entry->d_name[strspn(entry->d_name, "0123456789")] == '\0' || strncmp(entry->d_name, "draft-", 6) == 0) {
            unlinkat(state->scratch, entry->d_name, 0);
        }
    }
    closedir(directory);
}

static bool unusable(const char *path, struct error *error) {
    return error_set(error, errno, "%s: cannot keep the mount's state here: %s; give -o state=DIR", path,
                     strerror(errno));
}

static bool open_parts(struct state_directory *state, int directory, const char *path, const char *mountpoint,
                       struct error *error) {
    state->lock = openat(directory, "lock", O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (state->lock < 0) {
        return unusable(path, error);
    }
    if (!take_lock(state->lock, path, mountpoint, error)) {
        return false;
    }
    state->queries = open_subdirectory(directory, "queries");
    state->scratch = state->queries < 0 ? -1 : open_subdirectory(directory, SCRATCH);
    char *real = state->scratch < 0 ? NULL : realpath(path, NULL);
    if (!real) {
        return unusable(path, error);
    }
    struct buffer scratch = {0};
    bool named = buffer_printf(&scratch, error, "%s/" SCRATCH, real);
    free(real);
    state->scratch_path = (char *)scratch.data;
    if (!named) {
        return false;
    }
    fsync(directory);
    state_empty_scratch(state);
    return true;
}

bool state_open(struct state_directory *state, const char *path, const char *mountpoint, struct error *error) {
    *state = STATE_CLOSED;
    int directory = make_directories(path, 0700) ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (directory < 0) {
        return unusable(path, error);
    }
    bool opened = open_parts(state, directory, path, mountpoint, error);
    close(directory);
    return opened;
}

void state_close(struct state_directory *state) {
    if (state->scratch_path) {
        state_empty_scratch(state);
    }
    const int descriptors[] = {state->scratch, state->queries, state->lock};
    for (size_t i = 0; i < sizeof descriptors / sizeof *descriptors; i++) {
        if (descriptors[i] >= 0) {
            close(descriptors[i]);
        }
    }
    free(state->scratch_path);
    *state = STATE_CLOSED;
}
