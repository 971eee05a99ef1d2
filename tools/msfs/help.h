/* What --help prints, made from the commands' tables. */
#pragma once

#include "tools/msfs/command.h"

#include <stdio.h>

/** NULL ends `commands`. */
void help_overview(FILE *out, const struct command *const *commands);

void help_command(const struct command *command);
