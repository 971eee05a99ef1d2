#include "tools/msfs/help.h"

#include "tools/msfs/arguments.h"

#include <string.h>

enum {
    HELP_COLUMN = 26,
    WIDTH = 80,
};

void help_overview(FILE *out, const struct command *const *commands) {
    fputs("Usage: msfs COMMAND [OPTION...] OPERAND...\n"
          "\n"
          "Exact matching statistics on large repetitive texts, from a compressed index\n"
          "that can be mounted as a directory.\n"
          "\n"
          "Commands:\n",
          out);
    for (; *commands; commands++) {
        fprintf(out, "  %-9s%s\n", (*commands)->name, (*commands)->summary);
    }
    fputs("\n"
          "Options:\n"
          "  -h, --help     show this help, or after a command, that command's\n"
          "      --version  show the version\n"
          "\n"
          "Examples:\n"
          "  msfs build -o indexes/chr1.msx --both-strands haplotypes/*.fa.gz\n"
          "  msfs query --view mems.bed --min-length 31 indexes/chr1.msx reads.fq.gz\n"
          "  msfs mount indexes ~/ms\n"
          "  echo ACGT > ~/ms/chr1/query; cat ~/ms/chr1/result\n"
          "\n"
          "The manual is 'man msfs'.\n",
          out);
}

/* Print words from HELP_COLUMN to WIDTH, on a line that has reached `column`. */
static void print_wrapped(const char *text, int column) {
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    while (*text) {
        int length = (int)strcspn(text, " \n");
        if (column + 1 + length > WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s%.*s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", length, text);
        text += length + strspn(text + length, " \n");
    }
    putchar('\n');
}

static void print_option(const struct command_option *option) {
    int column = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
    column += printf("--%s", option->name);
    if (option->value) {
        column += printf(" %s", option->value);
    }
    print_wrapped(option->help, column);
}

void help_command(const struct command *command) {
    size_t count = command_option_count(command);
    printf("Usage: msfs %s %s%s\n\n%s", command->name, count ? "[OPTION...] " : "", command->operands,
           command->description);
    if (command->describe) {
        command->describe();
    }
    fputs("\nOptions:\n", stdout);
    for (size_t i = 0; i < count; i++) {
        print_option(&command->options[i]);
    }
    print_option(&(struct command_option){.name = "help", .letter = 'h', .help = "show this help"});
    printf("\nExamples:\n%s", command->examples);
}
