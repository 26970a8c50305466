#include "formats/problems/cvrp/routing.h"

#include <math.h>
#include <stdlib.h>

#include "base/meter.h"
#include "base/numbers.h"
#include "dispatch/memory.h"

void routing_start(struct routing *routing, layover_outcome outcome, int32_t customer_count, int32_t numbering)
{
    routing->route_start = NEW(int32_t, customer_count + 1);
    routing->stops = NEW(int32_t, customer_count + 1);
    routing->report = (struct report){.outcome = outcome,
                                      .cost = NAN,
                                      .lower_bound = NAN,
                                      .route_start = routing->route_start,
                                      .stops = routing->stops,
                                      .numbering = numbering};
}

void routing_add_route(struct routing *routing, const int32_t *customers, int32_t count)
{
    int32_t first = routing->route_start[routing->report.route_count];
    for (int32_t i = 0; i < count; i++)
        routing->stops[first + i] = customers[i];
    routing->route_start[++routing->report.route_count] = first + count;
}

bool routing_has_solution(const struct routing *routing)
{
    return routing->report.outcome == LAYOVER_OPTIMAL || routing->report.outcome == LAYOVER_FEASIBLE;
}

json_t *routing_json(const struct routing *routing)
{
    json_t *answer = report_json(&routing->report);
    if (*routing->note)
        json_object_set_new(answer, "reason", json_string(routing->note));
    return answer;
}

void routing_summarise(const void *state, FILE *out)
{
    const struct routing *routing = state;
    report_summary(&routing->report, out);
    if (*routing->note)
        fprintf(out, "%s\n", routing->note);
}

void routing_write_solution(const void *state, FILE *out)
{
    report_solution(&((const struct routing *)state)->report, out);
}

void routing_release(struct routing *routing)
{
    free(routing->route_start);
    free(routing->stops);
}

void routing_caption(const struct routing *routing, struct drawing *drawing)
{
    if (routing_has_solution(routing))
        draw_caption(drawing, "Cost %.10g with %d vehicles", round(routing->report.cost * 100) / 100,
                     routing->report.route_count);
    else
        draw_caption(drawing, "No solution");
}

static bool should_stop(void *context)
{
    const layover_budget *given = ((const struct scaled_budget *)context)->given;
    return given->should_stop && given->should_stop(given->context);
}

static void on_progress(void *context, const char *phase, double cost, double lower_bound)
{
    const struct scaled_budget *scaled = context;
    if (scaled->given->on_progress)
        scaled->given->on_progress(scaled->given->context, phase, cost / scaled->scale, lower_bound / scaled->scale);
}

void scale_budget(struct scaled_budget *scaled, const layover_budget *given, double scale, double started_s)
{
    *scaled = (struct scaled_budget){*given, given, scale};
    scaled->budget.should_stop = should_stop;
    scaled->budget.on_progress = on_progress;
    scaled->budget.context = scaled;
    if (given->time_limit_ms > 0)
        scaled->budget.time_limit_ms =
            max64(1, given->time_limit_ms - (int64_t)((monotonic_seconds() - started_s) * 1000));
}

struct point field_point(struct fields *fields, const json_t *object)
{
    double x = field_number(fields, object, "x", -LARGEST_COORDINATE, LARGEST_COORDINATE);
    return (struct point){x, field_number(fields, object, "y", -LARGEST_COORDINATE, LARGEST_COORDINATE)};
}
