/* layover solve KIND FILE */
#include "formats/problems/solve.h"

#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "cli/command.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "cli/planning/budget.h"
#include "cli/solving/json_memory.h"
#include "formats/files/csv_writer.h"
#include "formats/files/text.h"

static bool read_options(const struct arguments *arguments, struct solve_options *options, layover_error *error)
{
    *options = (struct solve_options){
        .method = option_text(arguments, "method"),
        .objective = option_text(arguments, "objective"),
        .want_summary = !option_given(arguments, "json"),
        .skip_json = !option_given(arguments, "json"),
        .take_json_text = true,
        .want_solution = option_given(arguments, "out"),
        .want_drawing = option_given(arguments, "svg"),
    };
    if (!option_budget(arguments, &options->budget, error) ||
        !option_whole(arguments, "vehicles", 1, 1000000, &options->vehicles, error))
        return false;
    /* No setting bears on a problem file, but a mistake in one is still worth hearing of. */
    struct settings *settings = command_settings(arguments, error);
    bool settings_are_valid = settings != NULL;
    settings_free(settings);
    return settings_are_valid && solve_options_check(arguments->operands[0], options, error);
}

/* Output files are opened before the search, so that a wrong path does not waste it. */
static bool open_output(const struct arguments *arguments, const char *option, struct new_file *file,
                        layover_error *error)
{
    const char *path = option_text(arguments, option);
    if (path && strcmp(path, "-") == 0 && option_given(arguments, "json"))
        return refuse(error, "--%s - and --json cannot share standard output", option);
    return !path || new_file_open(file, path, error);
}

/* Closes the file if it is open, and keeps it only if there is a text for it. */
static bool close_output(struct new_file *file, const char *text, layover_error *error)
{
    if (!file->stream)
        return true;
    if (!text) {
        new_file_abandon(file);
        return true;
    }
    fputs(text, file->stream);
    return new_file_commit(file, error);
}

static bool solve_file(const char *kind, const char *path, struct solve_options *options, struct answer *answer,
                       layover_error *error)
{
    double started_s = monotonic_seconds();
    bool piped = strcmp(path, "-") == 0;
    struct text text;
    if (!text_read(piped ? "/dev/stdin" : path, MAX_PROBLEM_BYTES, &text, error))
        return false;
    begin_search(&options->budget, started_s);
    bool solved = solve_text(kind, piped ? "standard input" : path, text.bytes, options, answer, error);
    text_free(&text);
    return solved;
}

static bool run_solve(const struct arguments *arguments, layover_error *error)
{
    allocate_json_in_blocks();
    struct solve_options options;
    struct new_file solution = {0}, drawing = {0};
    struct answer answer = {0};
    bool done = read_options(arguments, &options, error) && open_output(arguments, "out", &solution, error) &&
                open_output(arguments, "svg", &drawing, error) &&
                solve_file(arguments->operands[0], arguments->operands[1], &options, &answer, error);
    bool output_taken = solution.stream == stdout || drawing.stream == stdout;
    done = close_output(&solution, answer.solution, error) && done;
    done = close_output(&drawing, answer.drawing, error) && done;
    if (answer.json)
        print_json(json_incref(answer.json));
    else if (answer.json_text)
        puts(answer.json_text);
    else if (answer.summary && !output_taken)
        print_text("%s", answer.summary);
    answer_free(&answer);
    return done;
}

const struct command solve_command = {
    .name = "solve",
    .group = GROUP_PLANNING,
    .operands = "KIND FILE",
    .min_operands = 2,
    .max_operands = 2,
    .summary = "Solve a routing or scheduling problem from a file",
    .details = "FILE is a JSON problem, a file in the kind's usual format, or - for standard input. KIND is one of:\n"
               "  mdvsp        multi-depot vehicle scheduling from a cost matrix (Pepin's .inp)\n"
               "  darp-check   whether a dial-a-ride route can be timed: a schedule, or what conflicts\n"
               "  darp         dial-a-ride routes (Cordeau's files)\n"
               "  darp-insert  the best place for a new booking in given dial-a-ride routes\n"
               "  cvrp         capacitated routing, exactly (VRPLIB)\n"
               "  vrptw        routing with time windows (Solomon's files)\n"
               "  tree         split deliveries on a tree\n"
               "A problem without a solution is an answer, and exits with 0. Ctrl-C ends the search and gives the\n"
               "best answer so far.",
    .example = "layover solve darp a4-40.txt --time-limit 10 --svg routes.svg",
    .options =
        (const struct option_spec[]){
            {"time-limit", "S", "End within this many seconds (default: a fixed, repeatable amount of work)"},
            {"method", "M", "vrptw: dual, and tree: akk, for the papers' algorithms alone"},
            {"objective", "O", "vrptw: vehicles (default) or distance"},
            {"vehicles", "K", "darp, cvrp, vrptw: the size of the fleet"},
            {"seed", "N", "Seed of the search (default 0)"},
            {"threads", "N", "Threads to search on (default: every processor)"},
            {"memory", "MIB", "Memory for the problem and the search"},
            {"out", "FILE", "Write the solution in the field's usual format"},
            {"svg", "FILE", "Draw the solution"},
            {0},
        },
    .run = run_solve,
};
