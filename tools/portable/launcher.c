/*
 * bin/msfs of the portable build, linked statically. It runs the real program with the loader and the libraries that
 * came with it, so that nothing of the machine's is needed: no C library, no shell, not even /proc.
 */
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

/* The loader is named msfs, since `top` and `ps` show its name. */
#define LOADER "/libexec/msfs/msfs"
#define PROGRAM "/libexec/msfs/program"

int main(int count, char **words) {
    char self[PATH_MAX];
    const char *called = (const char *)getauxval(AT_EXECFN); // NOLINT(performance-no-int-to-ptr)
    if (!realpath(called, self)) {
        fprintf(stderr, "msfs: %s: %s\n", called, strerror(errno));
        return 1;
    }
    const char *top = dirname(dirname(self));
    char loader[PATH_MAX + sizeof LOADER];
    char program[PATH_MAX + sizeof PROGRAM];
    snprintf(loader, sizeof loader, "%s" LOADER, top);
    snprintf(program, sizeof program, "%s" PROGRAM, top);

    /* The loader puts the program's folder for $ORIGIN. Written out, a colon in it would split it in two. */
    char *const lead[] = {loader, "--library-path", "$ORIGIN", program};
    char **command = calloc(sizeof lead / sizeof *lead + count + 1, sizeof *command);
    if (command) {
        memcpy(command, lead, sizeof lead);
        memcpy(command + sizeof lead / sizeof *lead, words + 1, count * sizeof *words);
        /* What these name was built for the machine's C library. */
        unsetenv("LD_PRELOAD");
        unsetenv("LD_AUDIT");
        execv(loader, command);
    }
    fprintf(stderr, "msfs: %s: %s%s\n", loader, strerror(errno),
            errno == ENOENT ? "; keep bin/msfs in the folder that it came in, and link to it with 'ln -s'" : "");
    free(command);
    return 1;
}
