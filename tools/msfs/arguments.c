#include "tools/msfs/arguments.h"

#include "store/system/numbers.h"
#include "store/system/resources.h"
#include "tools/msfs/suggest.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t command_option_count(const struct command *command) {
    size_t count = 0;
    while (count < MAX_OPTIONS && command->options[count].name) {
        count++;
    }
    return count;
}

bool arguments_want_help(char *const *words) {
    for (; *words && strcmp(*words, "--") != 0; words++) {
        if (strcmp(*words, "-h") == 0 || strcmp(*words, "--help") == 0) {
            return true;
        }
    }
    return false;
}

static void store_value(struct arguments *arguments, size_t place, const char *value) {
    const struct command_option *option = &arguments->command->options[place];
    if (option->value && (!value || !*value)) {
        usage_error(arguments, "--%s needs a value, %s", option->name, option->value);
    }
    if (!option->value && value) {
        usage_error(arguments, "--%s takes no value", option->name);
    }
    char *old = arguments->values[place];
    bool join = old && option->list;
    if (asprintf(&arguments->values[place], "%s%s%s", join ? old : "", join ? "," : "", value ? value : "") < 0) {
        report_note("out of memory");
        exit(EXIT_FAILED);
    }
    free(old);
}

/* The next word, as an option's value. One that looks like a long option means that the value was forgotten. */
static const char *take_value(char ***next) {
    return **next && strncmp(**next, "--", 2) != 0 ? *(*next)++ : NULL;
}

static void parse_long(struct arguments *arguments, const char *word, char ***next) {
    const char *equals = strchr(word, '=');
    char name[128];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(word, "="), word);
    const char *names[MAX_OPTIONS];
    size_t count = command_option_count(arguments->command);
    for (size_t i = 0; i < count; i++) {
        const struct command_option *option = &arguments->command->options[i];
        if (strcmp(name, option->name) == 0) {
            store_value(arguments, i, equals ? equals + 1 : option->value ? take_value(next) : NULL);
            return;
        }
        names[i] = option->name;
    }
    const char *meant = suggest(name, names, count);
    if (meant) {
        usage_error(arguments, "unknown option --%s; did you mean --%s?", name, meant);
    }
    usage_error(arguments, "unknown option --%s", name);
}

static void parse_short(struct arguments *arguments, const char *word, char ***next) {
    const struct command_option *options = arguments->command->options;
    size_t count = command_option_count(arguments->command);
    for (size_t i = 0; i < count; i++) {
        if (strcmp(word, options[i].name) == 0) {
            usage_error(arguments, "unknown option -%s; did you mean --%s?", word, word);
        }
    }
    for (const char *letter = word; *letter; letter++) {
        size_t i = 0;
        while (i < count && options[i].letter != *letter) {
            i++;
        }
        if (i == count) {
            usage_error(arguments, "unknown option -%s", letter);
        }
        if (options[i].value) {
            store_value(arguments, i, letter[1] ? letter + 1 : take_value(next));
            return;
        }
        store_value(arguments, i, NULL);
    }
}

/* In the synopsis, brackets make an operand optional and "..." lets it repeat. */
static void check_operands(const struct arguments *arguments) {
    const char *synopsis = arguments->command->operands;
    size_t place = 0;
    for (const char *word = synopsis; *word; place++) {
        if (place == arguments->operand_count && *word != '[') {
            usage_error(arguments, "%.*s is missing: msfs %s %s", (int)strcspn(word, ". "), word,
                        arguments->command->name, synopsis);
        }
        word += strcspn(word, " ");
        word += strspn(word, " ");
    }
    if (arguments->operand_count > place && !strstr(synopsis, "...")) {
        usage_error(arguments, "'%s' is one operand too many: msfs %s %s", arguments->operands[place],
                    arguments->command->name, synopsis);
    }
}

void arguments_parse(struct arguments *arguments, char **words) {
    arguments->operands = words;
    bool options_ended = false;
    for (char **next = words; *next;) {
        char *word = *next++;
        if (options_ended || word[0] != '-' || !word[1]) {
            words[arguments->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (word[1] == '-') {
            parse_long(arguments, word + 2, &next);
        } else {
            parse_short(arguments, word + 1, &next);
        }
    }
    words[arguments->operand_count] = NULL;
    check_operands(arguments);
}

void arguments_free(struct arguments *arguments) {
    for (size_t i = 0; i < MAX_OPTIONS; i++) {
        free(arguments->values[i]);
    }
}

uint64_t option_count(const struct arguments *arguments, int option, uint64_t least, uint64_t most, uint64_t absent) {
    uint64_t count = absent;
    struct error error;
    if (arguments->values[option] && !parse_count(arguments->values[option], least, most, &count, &error)) {
        usage_error(arguments, "--%s: %s", arguments->command->options[option].name, error.message);
    }
    return count;
}

uint64_t option_size(const struct arguments *arguments, int option, uint64_t absent) {
    uint64_t bytes = absent;
    struct error error;
    if (arguments->values[option] && !parse_size(arguments->values[option], &bytes, &error)) {
        usage_error(arguments, "--%s: %s", arguments->command->options[option].name, error.message);
    }
    return bytes;
}

unsigned option_threads(const struct arguments *arguments, int option) {
    return arguments->values[option] ? (unsigned)option_count(arguments, option, 1, MAX_THREADS, 1) : usable_cores();
}

size_t option_choice(const struct arguments *arguments, int option, const char *const *names, size_t count,
                     size_t absent) {
    const char *value = arguments->values[option];
    return value ? option_word(arguments, option, value, names, count) : absent;
}

size_t option_word(const struct arguments *arguments, int option, const char *word, const char *const *names,
                   size_t count) {
    char choices[512] = "";
    for (size_t i = 0; i < count; i++) {
        if (strcmp(word, names[i]) == 0) {
            return i;
        }
        size_t used = strlen(choices);
        snprintf(choices + used, sizeof choices - used, "%s%s", i == 0 ? "" : i + 1 < count ? ", " : " or ", names[i]);
    }
    usage_error(arguments, "--%s takes %s, not '%s'", arguments->command->options[option].name, choices, word);
}
