#include "formats/problems/solve.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/problems/json_place.h"
#include "formats/problems/kind.h"
#include "formats/problems/kind_list.h"

#define DECLARE(name) extern const struct problem_kind name;
#define ADDRESS(name) &(name),
FOR_EACH_KIND(DECLARE)
const struct problem_kind *const all_kinds[] = {FOR_EACH_KIND(ADDRESS) NULL};

enum {
    MAX_JSON_BYTES = 128 << 20,
    PARSED_BYTES_PER_JSON_BYTE = 10, /* about what jansson needs */
    CHOICES_BYTES = 200,
};

struct job {
    const struct problem_kind *kind;
    const struct solve_options *given;
    struct solve_options options; /* with the defaults filled in */
    double started_s;
    struct arena arena;
    void *state;
};

static void add_choice(char *choices, const char *name)
{
    size_t used = strlen(choices);
    snprintf(choices + used, CHOICES_BYTES - used, "%s%s", used ? ", " : "", name);
}

static const struct problem_kind *find_kind(const char *name, layover_error *error)
{
    char choices[CHOICES_BYTES] = "";
    for (const struct problem_kind *const *kind = all_kinds; *kind; kind++) {
        if (strcmp((*kind)->name, name) == 0)
            return *kind;
        add_choice(choices, (*kind)->name);
    }
    error_set(error, LAYOVER_ERROR_INPUT, "unknown kind \"%s\"; the kinds are %s", name, choices);
    return NULL;
}

static bool choose(const char *kind, const char *what, const char *const *names, const char **chosen,
                   layover_error *error)
{
    char choices[CHOICES_BYTES] = "";
    if (!*chosen || strcmp(*chosen, "default") == 0) {
        *chosen = names ? names[0] : NULL;
        return true;
    }
    if (!names)
        return refuse(error, "%s has no choice of %s", kind, what);
    for (; *names; names++) {
        if (strcmp(*names, *chosen) == 0)
            return true;
        add_choice(choices, *names);
    }
    return refuse(error, "%s has no %s \"%s\"; it has %s", kind, what, *chosen, choices);
}

static bool job_start(struct job *job, const char *kind, const struct solve_options *options, layover_error *error)
{
    *job = (struct job){.kind = find_kind(kind, error),
                        .given = options,
                        .options = *options,
                        .started_s = monotonic_seconds(),
                        .arena.limit_bytes = (size_t)max64(options->budget.memory_bytes, 0)};
    if (!job->kind || !choose(kind, "method", job->kind->methods, &job->options.method, error) ||
        !choose(kind, "objective", job->kind->objectives, &job->options.objective, error))
        return false;
    if (options->vehicles && !job->kind->takes_vehicles)
        return refuse(error, "%s takes no limit on vehicles", kind);
    if (options->vehicles < 0)
        return refuse(error, "the limit on vehicles is negative");
    job->state = must_alloc(1, job->kind->state_size);
    return true;
}

static void job_end(struct job *job)
{
    if (job->state && job->kind->release)
        job->kind->release(job->state);
    free(job->state);
    arena_free(&job->arena);
}

static double elapsed_ms(const struct job *job)
{
    return (monotonic_seconds() - job->started_s) * 1000;
}

static bool should_stop(void *context)
{
    const struct job *job = context;
    const layover_budget *budget = &job->given->budget;
    return (job->options.deadline_ms && elapsed_ms(job) >= (double)job->options.deadline_ms) ||
           (budget->should_stop && budget->should_stop(budget->context));
}

static void on_progress(void *context, const char *phase, double cost, double lower_bound)
{
    const layover_budget *budget = &((const struct job *)context)->given->budget;
    if (budget->on_progress)
        budget->on_progress(budget->context, phase, cost, lower_bound);
}

/* When the search must end, so that checking and writing fit too. They take about as long as reading did. */
static int64_t search_end_ms(const struct job *job, int64_t limit_ms)
{
    double reserve_ms = fmin(60 + 0.02 * (double)limit_ms, 0.2 * (double)limit_ms) + elapsed_ms(job);
    return max64(limit_ms - (int64_t)reserve_ms, 1);
}

static void prepare_budget(struct job *job)
{
    layover_budget *budget = &job->options.budget;
    budget->size = sizeof *budget;
    budget->should_stop = should_stop;
    budget->on_progress = on_progress;
    budget->context = job;
    if (job->options.deadline_ms > 0 && budget->time_limit_ms > job->options.deadline_ms)
        budget->time_limit_ms = job->options.deadline_ms;
    if (job->options.deadline_ms > 0)
        job->options.deadline_ms = search_end_ms(job, job->options.deadline_ms);
    if (budget->time_limit_ms > 0)
        budget->time_limit_ms = max64(search_end_ms(job, budget->time_limit_ms) - (int64_t)elapsed_ms(job), 1);
    if (budget->memory_bytes > 0)
        budget->memory_bytes = max64(budget->memory_bytes - (int64_t)job->arena.used_bytes, 1);
}

static void write_summary(const struct job *job, FILE *out)
{
    job->kind->summarise(job->state, out);
}

static void write_solution(const struct job *job, FILE *out)
{
    job->kind->write_solution(job->state, out);
}

static void write_drawing(const struct job *job, FILE *out)
{
    struct drawing drawing = {0};
    job->kind->draw(job->state, &drawing);
    drawing_write(&drawing, out);
}

static bool write_text(const struct job *job, void (*write)(const struct job *, FILE *), char **text)
{
    size_t length;
    FILE *out = open_memstream(text, &length);
    if (!out)
        return false;
    write(job, out);
    return fclose(out) == 0;
}

static void write_json(const struct job *job, FILE *out)
{
    job->kind->write_json(job->state, out);
}

static bool give_json(const struct job *job, struct answer *answer)
{
    if (job->kind->to_json) {
        answer->json = job->kind->to_json(job->state);
        return answer->json;
    }
    if (!write_text(job, write_json, &answer->json_text))
        return false;
    if (job->options.take_json_text)
        return true;
    answer->json = json_loads(answer->json_text, 0, NULL);
    free(answer->json_text);
    answer->json_text = NULL;
    return answer->json;
}

static bool solve_and_answer(struct job *job, struct answer *answer, layover_error *error)
{
    const struct solve_options *options = &job->options;
    prepare_budget(job);
    if (!job->kind->solve(job->state, options, error))
        return false;
    if (!job->kind->check(job->state, error)) {
        error_set(error, LAYOVER_ERROR_INTERNAL, "the answer failed its check, which is a bug: %s", error->message);
        return false;
    }
    if ((options->skip_json || give_json(job, answer)) &&
        (!options->want_summary || write_text(job, write_summary, &answer->summary)) &&
        (!options->want_solution || write_text(job, write_solution, &answer->solution)) &&
        (!options->want_drawing || write_text(job, write_drawing, &answer->drawing)))
        return true;
    answer_free(answer);
    error_set(error, LAYOVER_ERROR_MEMORY, "out of memory");
    return false;
}

/* `name` and `text` are NULL when the problem did not come from a file. */
static bool read_json(struct job *job, const json_t *problem, const char *name, const char *text, layover_error *error)
{
    struct fields fields = {.arena = &job->arena, .error = error};
    if (json_is_object(problem))
        job->kind->read_json(job->state, &fields, problem);
    else
        field_refuse(&fields, NULL, NULL, "should be a JSON object");
    if (!fields.failed)
        return true;
    char *path = problem ? json_place_path(problem, fields.blamed) : must_strdup("the problem");
    error_set(error, job->arena.failed ? LAYOVER_ERROR_LIMIT : LAYOVER_ERROR_INPUT, "%s: %s", path, error->message);
    free(path);
    if (text)
        error_set(error, error->status, "%s:%d: %s", name, json_place_line(problem, fields.blamed, text),
                  error->message);
    return false;
}

static json_t *parse_json(const struct job *job, const char *name, const char *text, layover_error *error)
{
    size_t length = strlen(text), limit_bytes = job->arena.limit_bytes;
    if (length > MAX_JSON_BYTES || (limit_bytes && length * PARSED_BYTES_PER_JSON_BYTE > limit_bytes)) {
        error_set(error, LAYOVER_ERROR_LIMIT, "%s: a JSON problem may have %d MiB, and a tenth of the memory budget",
                  name, MAX_JSON_BYTES >> 20);
        return NULL;
    }
    json_error_t failure;
    json_t *problem = json_loadb(text, length, JSON_REJECT_DUPLICATES, &failure);
    if (!problem)
        error_set(error, LAYOVER_ERROR_INPUT, "%s:%d: bad JSON: %s", name, max32(failure.line, 1), failure.text);
    return problem;
}

/* *problem gets the parsed JSON, if it is that, to which the state may point. */
static bool read_any(struct job *job, const char *name, const char *text, json_t **problem, layover_error *error)
{
    char first = text[strspn(text, " \t\r\n")];
    if (!first)
        return refuse(error, "%s:1: the file is empty", name);
    if (first == '{' || first == '[' || !job->kind->read_text) {
        *problem = parse_json(job, name, text, error);
        return *problem && read_json(job, *problem, name, text, error);
    }
    struct scanner scanner = {.name = name, .at = text, .arena = &job->arena, .error = error};
    job->kind->read_text(job->state, &scanner);
    return !scanner.failed;
}

bool solve_json(const char *kind, const json_t *problem, const struct solve_options *options, struct answer *answer,
                layover_error *error)
{
    struct job job;
    *answer = (struct answer){0};
    bool solved = job_start(&job, kind, options, error) && read_json(&job, problem, NULL, NULL, error) &&
                  solve_and_answer(&job, answer, error);
    job_end(&job);
    return solved;
}

bool solve_text(const char *kind, const char *name, const char *text, const struct solve_options *options,
                struct answer *answer, layover_error *error)
{
    struct job job;
    json_t *problem = NULL;
    *answer = (struct answer){0};
    bool read = job_start(&job, kind, options, error) && read_any(&job, name, text, &problem, error);
    bool solved = read && solve_and_answer(&job, answer, error);
    if (read && !solved)
        error_set(error, error->status, "%s: %s", name, error->message);
    job_end(&job);
    json_decref(problem);
    return solved;
}

bool solve_options_check(const char *kind, const struct solve_options *options, layover_error *error)
{
    struct job job;
    bool valid = job_start(&job, kind, options, error);
    job_end(&job);
    return valid;
}

void answer_free(struct answer *answer)
{
    json_decref(answer->json);
    free(answer->json_text);
    free(answer->summary);
    free(answer->solution);
    free(answer->drawing);
    *answer = (struct answer){0};
}
