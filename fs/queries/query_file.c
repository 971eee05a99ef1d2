#include "fs/queries/query_file.h"

#include "store/system/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#define MAGIC "msfs-query 1 "

static const struct {
    int code;
    const char *word;
} faults[] = {{0, "whole"}, {EFBIG, "too-large"}, {ENOSPC, "no-space"}, {EIO, "broken"}};

enum {
    LAST_FAULT = sizeof faults / sizeof *faults - 1
};

static int parse_header(const char *header, struct query_attributes *attributes) {
    if (strncmp(header, MAGIC, strlen(MAGIC)) != 0) {
        return EBADMSG;
    }
    char *rest;
    attributes->uid = strtoul(header + strlen(MAGIC), &rest, 10);
    attributes->gid = strtoul(rest, &rest, 10);
    attributes->mode = strtoul(rest, &rest, 8) & ACCESSPERMS;
    size_t fault = 0;
    while (fault < LAST_FAULT && !strstr(rest, faults[fault].word)) {
        fault++;
    }
    attributes->fault = faults[fault].code;
    return 0;
}

int query_file_load(int directory, const char *name, struct query_attributes *attributes, uint64_t *size) {
    struct stat status;
    if (fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        return errno;
    }
    if (!S_ISREG(status.st_mode) || status.st_size < QUERY_FILE_HEADER_SIZE) {
        return EBADMSG;
    }
    int file = openat(directory, name, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        return errno;
    }
    char header[QUERY_FILE_HEADER_SIZE + 1] = "";
    int code = read_fully_at(file, header, QUERY_FILE_HEADER_SIZE, 0) < 0 ? errno : parse_header(header, attributes);
    close(file);
    attributes->modified = status.st_mtim;
    *size = status.st_size - QUERY_FILE_HEADER_SIZE;
    return code;
}

int query_file_save(int file, const struct query_attributes *attributes) {
    size_t fault = 0;
    while (fault < LAST_FAULT && faults[fault].code != attributes->fault) {
        fault++;
    }
    char header[QUERY_FILE_HEADER_SIZE];
    int length = snprintf(header, sizeof header, MAGIC "%u %u %03o %s", attributes->uid, attributes->gid,
                          attributes->mode & ACCESSPERMS, faults[fault].word);
    memset(header + length, ' ', sizeof header - length);
    header[sizeof header - 1] = '\n';
    const struct timespec times[2] = {{.tv_nsec = UTIME_OMIT}, attributes->modified};
    return write_fully_at(file, header, sizeof header, 0) && futimens(file, times) == 0 ? 0 : errno;
}

/** It syncs, since the copy replaces a file that the user may have synced. */
static int copy_content(int to, int from, uint64_t size) {
    off_t offset = QUERY_FILE_HEADER_SIZE;
    const off_t end = offset + (off_t)size;
    if (lseek(to, offset, SEEK_SET) < 0) {
        return errno;
    }
    while (offset < end) {
        ssize_t copied = sendfile(to, from, &offset, end - offset);
        if (copied <= 0) {
            return copied == 0 ? EIO : errno;
        }
    }
    return fdatasync(to) == 0 ? 0 : errno;
}

int query_draft_make(struct query_draft *draft, int scratch, uint64_t serial, const struct query_attributes *attributes,
                     int from, uint64_t size) {
    draft->scratch = scratch;
    snprintf(draft->name, sizeof draft->name, "draft-%" PRIu64, serial);
    draft->file = openat(scratch, draft->name, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (draft->file < 0) {
        return errno;
    }
    int code = size ? copy_content(draft->file, from, size) : 0;
    code = code ? code : query_file_save(draft->file, attributes);
    if (code) {
        close(draft->file);
        unlinkat(scratch, draft->name, 0);
    }
    return code;
}

int query_draft_publish(const struct query_draft *draft, int directory, const char *name) {
    if (name && renameat(draft->scratch, draft->name, directory, name) == 0) {
        return 0;
    }
    int code = name ? errno : 0;
    unlinkat(draft->scratch, draft->name, 0);
    return code;
}
