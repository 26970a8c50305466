/* layover solve KIND FILE */
#include "formats/problems/solve.h"

#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "base/parallel.h"
#include "cli/command.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "formats/files/csv_writer.h"
#include "formats/files/text.h"

enum {
    MAX_THREADS = 256,
    MAX_MEMORY_MIB = 1 << 20,
    MAX_TIME_LIMIT_S = 7 * 86400,
};

static atomic_bool interrupted;

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    interrupted = true;
}

static bool was_interrupted(void *context)
{
    (void)context;
    return interrupted;
}

static void show_progress(void *context, const char *phase, double cost, double lower_bound)
{
    (void)context;
    if (isfinite(cost) && isfinite(lower_bound))
        print_progress("%s: cost %.2f, lower bound %.2f", phase, cost, lower_bound);
    else if (isfinite(cost))
        print_progress("%s: cost %.2f", phase, cost);
    else
        print_progress("%s", phase);
}

static bool read_options(const struct arguments *arguments, struct solve_options *options, layover_error *error)
{
    double time_limit_s = 0;
    int32_t seed = 0, memory_mib = 0;
    *options = (struct solve_options){
        .method = option_text(arguments, "method"),
        .objective = option_text(arguments, "objective"),
        .budget = {.threads = parallel_processors(), .should_stop = was_interrupted, .on_progress = show_progress},
        .want_summary = !option_given(arguments, "json"),
        .skip_json = !option_given(arguments, "json"),
        .want_solution = option_given(arguments, "out"),
        .want_drawing = option_given(arguments, "svg"),
    };
    if (!option_number(arguments, "time-limit", 0.001, MAX_TIME_LIMIT_S, &time_limit_s, error) ||
        !option_whole(arguments, "vehicles", 1, 1000000, &options->vehicles, error) ||
        !option_whole(arguments, "seed", 0, INT32_MAX, &seed, error) ||
        !option_whole(arguments, "threads", 1, MAX_THREADS, &options->budget.threads, error) ||
        !option_whole(arguments, "memory", 1, MAX_MEMORY_MIB, &memory_mib, error))
        return false;
    options->budget.time_limit_ms = llround(time_limit_s * 1000);
    options->budget.seed = (uint64_t)seed;
    options->budget.memory_bytes = (int64_t)memory_mib << 20;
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
    int64_t *limit_ms = &options->budget.time_limit_ms;
    if (*limit_ms)
        *limit_ms = max64(*limit_ms - llround((monotonic_seconds() - started_s) * 1000), 1);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = note_interrupt, .sa_flags = SA_RESETHAND | SA_RESTART}, NULL);
    bool solved = solve_text(kind, piped ? "standard input" : path, text.bytes, options, answer, error);
    text_free(&text);
    return solved;
}

static bool run_solve(const struct arguments *arguments, layover_error *error)
{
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
