#include <stdio.h>

#include "cli/command.h"
#include "cli/output.h"

static const char *const group_titles[GROUP_COUNT] = {"Plan and study", "Follow a running daemon", "Dispatch",
                                                      "Import and export", "Administer"};

void print_overview(void)
{
    puts("Layover decides which bus runs which trip, and keeps re-deciding as the day goes.\n\n"
         "Usage: layover COMMAND [OPTIONS]");
    for (enum command_group group = 0; group < GROUP_COUNT; group++) {
        printf("\n%s:\n", group_titles[group]);
        for (const struct command *const *command = all_commands; *command; command++)
            if ((*command)->group == group)
                printf("  %-17s %s\n", (*command)->name, (*command)->summary);
    }
    puts("\nExample:\n  layover plan gtfs.zip --date 2026-03-02\n\n"
         "`layover COMMAND --help` gives a command's options, and `layover --version` the version.");
}

static void print_options(const struct option_spec *specs)
{
    for (; specs && specs->name; specs++) {
        int width = printf("  --%s %s", specs->name, specs->value ? specs->value : "");
        printf("%*s%s\n", width < 26 ? 26 - width : 2, "", specs->help);
    }
}

void print_command_help(const struct command *command)
{
    printf("Usage: layover %s%s%s [OPTIONS]\n\n%s\n", command->name, command->operands ? " " : "",
           command->operands ? command->operands : "", command->summary);
    if (command->details)
        printf("\n%s\n", command->details);
    puts("\nOptions:");
    print_options(command->options);
    print_options(common_options);
    printf("\nExample:\n  %s\n", command->example);
}

static json_t *options_json(const struct option_spec *specs)
{
    json_t *options = json_array();
    for (; specs && specs->name; specs++)
        json_array_append_new(
            options, json_pack("{ss ss? ss}", "name", specs->name, "value", specs->value, "help", specs->help));
    return options;
}

void print_commands_json(void)
{
    json_t *commands = json_array();
    for (const struct command *const *each = all_commands; *each; each++) {
        const struct command *command = *each;
        json_array_append_new(commands, json_pack("{ss ss ss? ss ss? ss so}", "name", command->name, "group",
                                                  group_titles[command->group], "operands", command->operands,
                                                  "summary", command->summary, "details", command->details, "example",
                                                  command->example, "options", options_json(command->options)));
    }
    print_json(json_pack("{so so}", "commands", commands, "common_options", options_json(common_options)));
}
