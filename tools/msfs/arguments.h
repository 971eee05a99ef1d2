/*
 * The command line, by the GNU conventions: options anywhere before "--", as --name VALUE, --name=VALUE, -x VALUE or
 * -xVALUE. Unlike getopt_long this takes no abbreviations, which a later option would make ambiguous in users' scripts.
 */
#pragma once

#include "tools/msfs/command.h"

/** Whether -h or --help stands among the words, which NULL ends. */
bool arguments_want_help(char *const *words);

/** Parse the words against arguments->command, moving the operands to their front. Wrong usage exits. */
void arguments_parse(struct arguments *arguments, char **words);

void arguments_free(struct arguments *arguments);

size_t command_option_count(const struct command *command);
