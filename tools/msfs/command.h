/*
 * A subcommand is a table. main parses the command line against it, answers --help from it, and checks the number of
 * operands, so `run` sees only a well-formed call.
 */
#pragma once

#include "core/base/error.h"

#include <stddef.h>
#include <stdint.h>

enum exit_status {
    EXIT_DONE,
    EXIT_FAILED,
    EXIT_USAGE,
};

enum {
    MAX_OPTIONS = 16
};

struct command_option {
    /** The long form, without its dashes. Every option has one. */
    const char *name;
    /** The short form, or 0. */
    char letter;
    /** What the help calls its value, such as "SIZE", or NULL if it takes none. */
    const char *value;
    /** In lower case, with no final stop. The help wraps it. */
    const char *help;
    /** Whether repeats add up, joined by commas. Otherwise the last one wins. */
    bool list;
};

struct arguments {
    const struct command *command;
    /** By place in the command's options: NULL if absent, "" for one that takes no value, and otherwise not empty. */
    char *values[MAX_OPTIONS];
    /** NULL follows the last. */
    char **operands;
    size_t operand_count;
};

struct command {
    const char *name;
    /** For the list of commands: in lower case, with no final stop. */
    const char *summary;
    /** Such as "INDEX [FILE...]", which sets how many there may be. NULL if this build lacks the command. */
    const char *operands;
    /** Printed as it is, before the options: lines of up to 80 columns, each with its newline. */
    const char *description;
    /** Printed as it is, last: lines indented by two spaces, each with its newline. */
    const char *examples;
    /** Those in use come first. Index them by an enum: `[OPTION_THREADS] = {"threads", 't', "N", .help = "..."}`. */
    struct command_option options[MAX_OPTIONS];
    /** May be NULL. Adds options from another table, to a copy of the command, before anything reads them. */
    void (*add_options)(struct command *command);
    /** May be NULL. Prints more of the description. */
    void (*describe)(void);
    /** main flushes standard output afterwards, and reports a failure to write it. */
    enum exit_status (*run)(const struct arguments *arguments);
};

extern const struct command build_command;
extern const struct command extract_command;
extern const struct command filter_command;
extern const struct command info_command;
extern const struct command mount_command;
extern const struct command query_command;
extern const struct command unmount_command;
extern const struct command verify_command;

/* Options' values. Each of these gives `absent` if the option is, and ends in usage_error if its value is wrong. */

uint64_t option_count(const struct arguments *arguments, int option, uint64_t least, uint64_t most, uint64_t absent);

/** A SIZE, in bytes. */
uint64_t option_size(const struct arguments *arguments, int option, uint64_t absent);

/** The usable cores if the option is absent. */
unsigned option_threads(const struct arguments *arguments, int option);

/** The value's place among `count` names. */
size_t option_choice(const struct arguments *arguments, int option, const char *const *names, size_t count,
                     size_t absent);

/** The same for one word, such as an item of the option's list. */
size_t option_word(const struct arguments *arguments, int option, const char *word, const char *const *names,
                   size_t count);

/* Messages: each is one line on standard error that starts "msfs: ". Give no final stop or newline. */

/** Name the fault, point to the command's --help, and exit with EXIT_USAGE. */
__attribute__((format(printf, 2, 3), noreturn)) void usage_error(const struct arguments *arguments, const char *format,
                                                                 ...);

/** Returns EXIT_FAILED, for `return report_error(&error)`. */
enum exit_status report_error(const struct error *error);

/** "msfs: warning: ..." */
__attribute__((format(printf, 1, 2))) void report_warning(const char *format, ...);

__attribute__((format(printf, 1, 2))) void report_note(const char *format, ...);
