#include "fs/base/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/** Fields of /proc/PID/stat, numbered as in proc(5). */
enum {
    FIELD_STATE = 3,
    FIELD_PARENT = 4,
    FIELD_FLAGS = 9,
    FIELD_THREADS = 20,
    FIELD_START = 22,
    FIELD_EXIT_SIGNAL = 38,
};

enum {
    /** The kernel's PF_EXITING, which it sets before it lets pthread_join or wait return. */
    FLAG_EXITING = 4,
    STAT_SIZE = 1280,
    /** A user in very many groups has a long status. */
    STATUS_SIZE = 16384,
};

struct process_stat {
    bool running;
    bool main_thread;
    pid_t parent;
    uint64_t start;
};

/* Under task/, the kernel does not add up figures over all the threads. */
static bool read_file(pid_t id, const char *name, char *text, size_t size) {
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/task/%d/%s", id, id, name);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return false;
    }
    ssize_t got = read(file, text, size - 1);
    close(file);
    text[got > 0 ? got : 0] = '\0';
    return got > 0;
}

static bool read_stat(pid_t id, struct process_stat *stat) {
    char text[STAT_SIZE];
    /* The second field is the command's name, in parentheses, and may hold anything. */
    const char *cursor = read_file(id, "stat", text, sizeof text) ? strrchr(text, ')') : NULL;
    const char *fields[FIELD_EXIT_SIGNAL + 1];
    for (int field = FIELD_STATE; field <= FIELD_EXIT_SIGNAL; field++) {
        cursor = cursor ? strchr(cursor, ' ') : NULL;
        if (!cursor) {
            return false;
        }
        fields[field] = ++cursor;
    }
    stat->main_thread = *fields[FIELD_EXIT_SIGNAL] != '-';
    stat->running = !(strtoul(fields[FIELD_FLAGS], NULL, 10) & FLAG_EXITING) ||
                    (stat->main_thread && strtol(fields[FIELD_THREADS], NULL, 10) > 1);
    stat->parent = (pid_t)strtol(fields[FIELD_PARENT], NULL, 10);
    stat->start = strtoull(fields[FIELD_START], NULL, 10);
    return true;
}

static uint64_t status_field(const char *status, const char *label, int base) {
    const char *line = strstr(status, label);
    return line ? strtoull(line + strlen(label), NULL, base) : 0;
}

bool ancestor_start(struct process_ancestor *ancestor, pid_t thread) {
    struct process_stat stat;
    if (thread <= 0 || !read_stat(thread, &stat)) {
        return false;
    }
    *ancestor = (struct process_ancestor){.process = {.id = thread, .start = stat.start}, .above = stat.parent};
    if (!stat.main_thread) {
        char status[512];
        if (!read_file(thread, "status", status, sizeof status)) {
            return false;
        }
        ancestor->above = (pid_t)status_field(status, "\nTgid:", 10);
    }
    return true;
}

bool ancestor_climb(struct process_ancestor *ancestor) {
    struct process_ancestor above;
    /* One that started later has only inherited the id. */
    if (!ancestor_start(&above, ancestor->above) || above.process.start > ancestor->process.start) {
        return false;
    }
    *ancestor = above;
    return true;
}

bool process_running(struct process process) {
    /* Signal 0 sends nothing, and finds an id unused at a tenth of the cost of /proc. */
    if (kill(process.id, 0) != 0 && errno == ESRCH) {
        return false;
    }
    struct process_stat stat;
    if (!read_stat(process.id, &stat)) {
        /* Taking it for ended, for want of a descriptor, would hand its queries to others. */
        return errno == EMFILE || errno == ENFILE || errno == ENOMEM;
    }
    return stat.start == process.start && stat.running;
}

static uint64_t signal_bit(int signal) {
    return UINT64_C(1) << (signal - 1);
}

bool process_signals_can_wait(pid_t thread) {
    char status[STATUS_SIZE];
    if (thread <= 0 || !read_file(thread, "status", status, sizeof status)) {
        return false;
    }
    uint64_t pending = (status_field(status, "\nSigPnd:", 16) | status_field(status, "\nShdPnd:", 16)) &
                       ~status_field(status, "\nSigBlk:", 16);
    uint64_t harmless = signal_bit(SIGCHLD) | signal_bit(SIGWINCH) | signal_bit(SIGURG) | signal_bit(SIGPROF) |
                        signal_bit(SIGVTALRM) | status_field(status, "\nSigIgn:", 16);
    uint64_t pausing =
        signal_bit(SIGSTOP) | signal_bit(SIGTSTP) | signal_bit(SIGTTIN) | signal_bit(SIGTTOU) | signal_bit(SIGCONT);
    return (pending & ~(harmless | pausing)) == 0;
}

bool process_ids_agree(void) {
    char target[32] = "";
    return readlink("/proc/self", target, sizeof target - 1) > 0 && strtol(target, NULL, 10) == getpid();
}

bool process_detach(struct error *error) {
    int null = open("/dev/null", O_RDWR);
    if (null < 0 || setsid() < 0) {
        return error_system(error, "cannot go into the background");
    }
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        dup2(null, descriptor);
    }
    if (null > STDERR_FILENO) {
        close(null);
    }
    return true;
}

void process_close_others(const int *keep, size_t count) {
    DIR *directory = opendir("/proc/self/fd");
    if (!directory) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(directory));) {
        int descriptor = (int)strtol(entry->d_name, NULL, 10);
        bool kept = descriptor <= STDERR_FILENO || descriptor == dirfd(directory);
        for (size_t i = 0; i < count; i++) {
            kept |= descriptor == keep[i];
        }
        if (!kept) {
            close(descriptor);
        }
    }
    closedir(directory);
}
