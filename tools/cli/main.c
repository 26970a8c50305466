#include <malloc.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "cli/output.h"
#include "command_list.h"

#define DECLARE(name) extern const struct command name;
#define ADDRESS(name) &(name),
FOR_EACH_COMMAND(DECLARE)
const struct command *const all_commands[] = {FOR_EACH_COMMAND(ADDRESS) NULL};

enum {
    EXIT_FAILED = 1,
    EXIT_USAGE = 2
};

/* What follows `word` in a command's name: "" or its second word. NULL if it does not start with that word. */
static const char *after_word(const char *name, const char *word)
{
    size_t length = strlen(word);
    if (strncmp(name, word, length) != 0 || (name[length] && name[length] != ' '))
        return NULL;
    return name + length + (name[length] == ' ');
}

static const struct command *find_command(int count, char **words, int *used)
{
    const struct command *found = NULL;
    for (const struct command *const *command = all_commands; *command; command++) {
        const char *rest = after_word((*command)->name, words[0]);
        if (rest && *rest && count > 1 && strcmp(rest, words[1]) == 0) {
            *used = 2;
            return *command;
        }
        if (rest && !*rest)
            found = *command;
    }
    *used = 1;
    return found;
}

static bool asks_for_help(int count, char **words)
{
    for (int n = 0; n < count && strcmp(words[n], "--") != 0; n++)
        if (strcmp(words[n], "--help") == 0 || strcmp(words[n], "-h") == 0)
            return true;
    return false;
}

static int explain_unknown(int count, char **words)
{
    bool help = asks_for_help(count, words), known = false;
    FILE *out = help ? stdout : stderr;
    for (const struct command *const *command = all_commands; *command; command++) {
        if (!after_word((*command)->name, words[0]))
            continue;
        if (!known)
            fprintf(out, "layover %s is one of:\n", words[0]);
        fprintf(out, "  %-17s %s\n", (*command)->name, (*command)->summary);
        if (help)
            fprintf(out, "  %-17s Example: %s\n", "", (*command)->example);
        known = true;
    }
    if (!known)
        fprintf(stderr, "layover: unknown command \"%s\"; see layover --help\n", words[0]);
    return known && help ? 0 : EXIT_USAGE;
}

static int run_command(const struct command *command, int count, char **words)
{
    struct arguments arguments;
    layover_error error = {0};
    int status = 0;
    if (!arguments_parse(&arguments, command, count, words, &error)) {
        print_note("%s; see layover %s --help", error.message, command->name);
        status = EXIT_USAGE;
    } else if (!command->run(&arguments, &error)) {
        print_note("%s", error.message);
        status = EXIT_FAILED;
    } else if (fflush(stdout) != 0 || ferror(stdout)) {
        print_note("cannot write to standard output");
        status = EXIT_FAILED;
    }
    arguments_free(&arguments);
    return status;
}

int main(int argc, char **argv)
{
    /* Each re-plan of a replay frees its scratch memory. Handing that back to the system every time costs a third more.
     */
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    if (argc > 1 && strcmp(argv[1], "--version") == 0) {
        printf("layover %s\n", layover_version());
        return 0;
    }
    if (argc < 2 || asks_for_help(1, argv + 1) || strcmp(argv[1], "help") == 0) {
        (strcmp(argv[argc - 1], "--json") == 0 ? print_commands_json : print_overview)();
        return argc < 2 ? EXIT_USAGE : 0;
    }
    int used;
    const struct command *command = find_command(argc - 1, argv + 1, &used);
    if (!command)
        return explain_unknown(argc - 1, argv + 1);
    if (asks_for_help(argc - 1, argv + 1)) {
        print_command_help(command);
        return 0;
    }
    return run_command(command, argc - 1 - used, argv + 1 + used);
}
