/* What a command of `layover` declares, and how it reads its arguments. */
#pragma once

#include <layover/base.h>

struct option_spec {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder in the help, or NULL for a switch */
    const char *help;
};

/* The headings of `layover --help`. */
enum command_group {
    GROUP_PLANNING,
    GROUP_LIVE,
    GROUP_DISPATCHING,
    GROUP_DATA,
    GROUP_ADMINISTRATION,
    GROUP_COUNT,
};

struct arguments {
    const struct command *command;
    int operand_count, option_count;
    const char **operands;
    struct given_option {
        const char *name, *value; /* a switch has the value "" */
    } * options;                  /* in the order given */
};

struct command {
    const char *name; /* one word or two: "export network" */
    enum command_group group;
    const char *operands; /* for the usage line */
    int min_operands, max_operands;
    const char *summary; /* one line */
    const char *details; /* may be NULL */
    const char *example;
    const struct option_spec *options; /* ends with a zeroed one; may be NULL */
    /* On failure main prints the error and exits with 1. */
    bool (*run)(const struct arguments *arguments, layover_error *error);
};

/* --json, --config, --preset and --set, which every command takes. */
extern const struct option_spec common_options[];
/* Ends with NULL. */
extern const struct command *const all_commands[];

bool arguments_parse(struct arguments *arguments, const struct command *command, int count, char **words,
                     layover_error *error);
void arguments_free(struct arguments *arguments);

/* The last value given, or NULL. */
const char *option_text(const struct arguments *arguments, const char *name);
bool option_given(const struct arguments *arguments, const char *name);
/* Each leaves *value alone when the option is absent. */
bool option_number(const struct arguments *arguments, const char *name, double low, double high, double *value,
                   layover_error *error);
bool option_whole(const struct arguments *arguments, const char *name, int32_t low, int32_t high, int32_t *value,
                  layover_error *error);

void print_overview(void);
void print_command_help(const struct command *command);
/* Every command and option as JSON, from which the man page and the shell completion are made. */
void print_commands_json(void);
