#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "cli/command.h"
#include "dispatch/memory.h"

const struct option_spec common_options[] = {
    {"json", NULL, "print one JSON object; all else goes to standard error"},
    {"config", "FILE", "read the settings from a YAML file"},
    {"preset", "NAME", "start from the settings \"default\" or \"paper\""},
    {"set", "KEY=VALUE", "change one setting; may be repeated"},
    {0},
};

static const struct option_spec *find_option(const struct option_spec *specs, const char *name, size_t length)
{
    for (; specs && specs->name; specs++)
        if (strlen(specs->name) == length && strncmp(specs->name, name, length) == 0)
            return specs;
    return NULL;
}

/* Reads the option at words[*at], and moves *at to its value if that is the next word. */
static bool parse_option(struct arguments *arguments, int count, char **words, int *at, layover_error *error)
{
    const char *name = words[*at] + 2, *equals = strchr(name, '=');
    size_t length = equals ? (size_t)(equals - name) : strlen(name);
    const struct option_spec *spec = find_option(arguments->command->options, name, length);
    if (!spec)
        spec = find_option(common_options, name, length);
    if (!spec)
        return refuse(error, "unknown option --%.*s", (int)length, name);
    if (!spec->value && equals)
        return refuse(error, "--%s takes no value", spec->name);
    if (spec->value && !equals && *at + 1 == count)
        return refuse(error, "--%s needs a value: %s", spec->name, spec->value);
    const char *value = !spec->value ? "" : equals ? equals + 1 : words[++*at];
    arguments->options[arguments->option_count++] = (struct given_option){spec->name, value};
    return true;
}

bool arguments_parse(struct arguments *arguments, const struct command *command, int count, char **words,
                     layover_error *error)
{
    *arguments = (struct arguments){
        .command = command, .operands = NEW(const char *, count + 1), .options = NEW(struct given_option, count)};
    bool options_over = false;
    for (int at = 0; at < count; at++) {
        if (options_over || strncmp(words[at], "--", 2) != 0)
            arguments->operands[arguments->operand_count++] = words[at];
        else if (!words[at][2])
            options_over = true;
        else if (!parse_option(arguments, count, words, &at, error))
            return false;
    }
    if (arguments->operand_count < command->min_operands)
        return refuse(error, "%s needs %s", command->name, command->operands);
    if (arguments->operand_count > command->max_operands)
        return refuse(error, "unexpected argument \"%s\"", arguments->operands[command->max_operands]);
    return true;
}

void arguments_free(struct arguments *arguments)
{
    free(arguments->operands);
    free(arguments->options);
}

const char *option_text(const struct arguments *arguments, const char *name)
{
    for (int n = arguments->option_count - 1; n >= 0; n--)
        if (strcmp(arguments->options[n].name, name) == 0)
            return arguments->options[n].value;
    return NULL;
}

bool option_given(const struct arguments *arguments, const char *name)
{
    return option_text(arguments, name) != NULL;
}

bool option_number(const struct arguments *arguments, const char *name, double low, double high, double *value,
                   layover_error *error)
{
    const char *text = option_text(arguments, name);
    if (!text)
        return true;
    char *end;
    double number = strtod(text, &end);
    if (end == text || *end || !(number >= low && number <= high))
        return refuse(error, "--%s is \"%s\"; it takes a number from %.10g to %.10g", name, text, low, high);
    *value = number;
    return true;
}

bool option_whole(const struct arguments *arguments, const char *name, int32_t low, int32_t high, int32_t *value,
                  layover_error *error)
{
    double number = *value;
    if (!option_number(arguments, name, low, high, &number, error))
        return false;
    if (number != floor(number))
        return refuse(error, "--%s is \"%s\"; it takes a whole number", name, option_text(arguments, name));
    *value = (int32_t)number;
    return true;
}
