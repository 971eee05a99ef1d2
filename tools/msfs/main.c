#include "tools/msfs/arguments.h"
#include "tools/msfs/help.h"
#include "tools/msfs/suggest.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* In the order of the help. */
static const struct command *const commands[] = {
    &build_command, &query_command,  &filter_command,  &mount_command, &unmount_command,
    &info_command,  &verify_command, &extract_command, NULL,
};

static const struct command *find_command(const char *name) {
    const struct command *const *command = commands;
    while (*command && strcmp((*command)->name, name) != 0) {
        command++;
    }
    return *command;
}

__attribute__((noreturn)) static void refuse_command(const char *word) {
    const char *names[sizeof commands / sizeof *commands];
    size_t count = 0;
    for (; commands[count]; count++) {
        names[count] = commands[count]->name;
    }
    /* The peers' words for the same jobs. */
    const char *meant = strcmp(word, "index") == 0                            ? "build"
                        : strcmp(word, "ms") == 0 || strcmp(word, "mem") == 0 ? "query"
                                                                              : suggest(word, names, count);
    const struct arguments none = {0};
    if (word[0] == '-') {
        usage_error(&none, "unknown option %s; a command comes first", word);
    }
    if (meant) {
        usage_error(&none, "unknown command '%s'; did you mean '%s'?", word, meant);
    }
    usage_error(&none, "unknown command '%s'", word);
}

static enum exit_status run_command(const struct command *declared, char **words) {
    struct command whole = *declared;
    const struct command *command = &whole;
    if (whole.add_options) {
        whole.add_options(&whole);
    }
    struct arguments arguments = {.command = command};
    if (!command->operands) {
        return command->run(&arguments);
    }
    if (arguments_want_help(words)) {
        help_command(command);
        return EXIT_DONE;
    }
    arguments_parse(&arguments, words);
    enum exit_status status = command->run(&arguments);
    arguments_free(&arguments);
    return status;
}

/* mount(8) runs `msfs SOURCE MOUNTPOINT -o OPTIONS`. In `msfs biuld in.fa -o out.msx` the first word is no path. */
static bool called_by_mount(int count, char **words) {
    return count >= 4 && strcmp(words[2], "-o") == 0 && (strchr(words[0], '/') || access(words[0], F_OK) == 0);
}

static enum exit_status dispatch(int count, char **words) {
    if (count < 1) {
        help_overview(stderr, commands);
        return EXIT_USAGE;
    }
    if (strcmp(words[0], "--version") == 0) {
        puts("msfs " MSFS_VERSION);
        return EXIT_DONE;
    }
    bool help = strcmp(words[0], "help") == 0 || strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0;
    if (help && (count == 1 || words[1][0] == '-')) {
        help_overview(stdout, commands);
        return EXIT_DONE;
    }
    const struct command *command = find_command(words[help]);
    if (command) {
        return run_command(command, help ? (char *[]){"--help", NULL} : words + 1);
    }
    if (!help && called_by_mount(count, words)) {
        return run_command(find_command("mount"), words);
    }
    refuse_command(words[help]);
}

/*
 * If the caller closed a standard descriptor, the next file opened would take its number, and a message would land in
 * an index. Fill it with one that is open the wrong way, so that using it still fails.
 */
static bool reserve_standard_descriptors(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", descriptor == STDIN_FILENO ? O_WRONLY : O_RDONLY) < 0) {
            return false;
        }
    }
    return true;
}

int main(int argc, char **argv) {
    if (!reserve_standard_descriptors()) {
        return EXIT_FAILED;
    }
    enum exit_status status = dispatch(argc - 1, argv + 1);
    errno = 0;
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_DONE) {
        report_note("standard output: %s", errno ? strerror(errno) : "cannot write");
        status = EXIT_FAILED;
    }
    return (int)status;
}
