/* The darp-check kind: whether one route can be timed. */
#include <float.h>
#include <math.h>

#include "base/error.h"
#include "base/numbers.h"
#include "formats/problems/darp/conflict.h"
#include "formats/problems/darp/fleet.h"
#include "formats/problems/kind.h"
#include "formats/problems/report.h"

enum {
    SHOWN_EVENTS = 100,
    BYTES_PER_EVENT = 800, /* about what the tester and jansson need */
};

struct timing {
    layover_darp_route route;
    layover_darp_tester *tester;
    const layover_darp_verdict *verdict;
};

static void read_events(layover_darp_route *route, struct fields *fields, const json_t *list)
{
    layover_darp_event *events = FIELDS_NEW(fields, layover_darp_event, list_length(list));
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        const json_t *event = item_object(fields, list, n, "earliest latest travel service max_wait");
        layover_darp_stop timed = read_stop_times(fields, event);
        double travel = n ? field_number_or_zero(fields, event, "travel", LAYOVER_DARP_MAX_TIME) : 0;
        events[n] = (layover_darp_event){timed.earliest, timed.latest,   travel,
                                         timed.service,  timed.max_wait, .limits_wait = timed.limits_wait};
    }
    route->events = events;
    route->event_count = list_length(list);
}

static void read_rides(layover_darp_route *route, struct fields *fields, const json_t *list)
{
    layover_darp_ride *rides = FIELDS_NEW(fields, layover_darp_ride, list_length(list));
    for (int32_t n = 0; n < list_length(list) && !fields->failed; n++) {
        const json_t *ride = item_object(fields, list, n, "pickup delivery max_ride load");
        rides[n].pickup = (int32_t)field_whole(fields, ride, "pickup", 0, route->event_count - 1);
        rides[n].delivery = (int32_t)field_whole(fields, ride, "delivery", 0, route->event_count - 1);
        rides[n].max_ride = field_number_or(fields, ride, "max_ride", 0, DBL_MAX, INFINITY);
        rides[n].load = (int32_t)field_whole_or(fields, ride, "load", 0, LAYOVER_DARP_MAX_LOAD, 1);
        if (rides[n].delivery <= rides[n].pickup)
            field_refuse(fields, ride, "delivery", "should come after the pickup, which is event %d", rides[n].pickup);
    }
    route->rides = rides;
    route->ride_count = list_length(list);
}

static void read_json(void *state, struct fields *fields, const json_t *problem)
{
    layover_darp_route *route = &((struct timing *)state)->route;
    route->size = sizeof *route;
    fields_allow(fields, problem, "events rides seats max_duration");
    read_events(route, fields, field_list(fields, problem, "events", 1, LAYOVER_DARP_MAX_EVENTS));
    read_rides(route, fields, field_list(fields, problem, "rides", 0, LAYOVER_DARP_MAX_EVENTS));
    route->seats = (int32_t)field_whole_or(fields, problem, "seats", 1, INT32_MAX, 0);
    route->max_duration = read_limit(fields, problem, "max_duration", 0);
}

static bool solve(void *state, const struct solve_options *options, layover_error *error)
{
    struct timing *timing = state;
    const layover_darp_route *route = &timing->route;
    if (options->budget.memory_bytes && (int64_t)route->event_count * BYTES_PER_EVENT > options->budget.memory_bytes) {
        error_set(error, LAYOVER_ERROR_LIMIT, "a schedule of %d events does not fit the memory budget",
                  route->event_count);
        return false;
    }
    return layover_darp_tester_new(route->event_count, route->ride_count, &timing->tester, error) == LAYOVER_OK &&
           layover_darp_test(timing->tester, route, &timing->verdict, error) == LAYOVER_OK;
}

static bool check(const void *state, layover_error *error)
{
    const struct timing *timing = state;
    const layover_darp_verdict *verdict = timing->verdict;
    if (verdict->feasible)
        return layover_darp_check_schedule(&timing->route, verdict->schedule, error) == LAYOVER_OK;
    return layover_darp_check_conflict(&timing->route, verdict->conflict, verdict->conflict_count, error) == LAYOVER_OK;
}

static struct described describe(const void *context, layover_darp_constraint constraint)
{
    const layover_darp_route *route = context;
    struct described described = {constraint.rule, route->max_duration, "the route", NULL};
    if (constraint.rule == LAYOVER_DARP_DURATION) {
        described.json = json_object();
    } else if (constraint.rule == LAYOVER_DARP_MAX_RIDE) {
        const layover_darp_ride *ride = &route->rides[constraint.index];
        described.limit = ride->max_ride;
        described.json =
            json_pack("{si si si}", "ride", constraint.index, "pickup", ride->pickup, "delivery", ride->delivery);
        snprintf(described.subject, sizeof described.subject, "the ride from event %d to event %d", ride->pickup,
                 ride->delivery);
    } else {
        const layover_darp_event *event = &route->events[constraint.index];
        described.limit = (double[]){[LAYOVER_DARP_EARLIEST] = event->earliest,
                                     [LAYOVER_DARP_LATEST] = event->latest,
                                     [LAYOVER_DARP_MAX_WAIT] = event->max_wait,
                                     [LAYOVER_DARP_SEATS] = route->seats}[constraint.rule];
        described.json = json_pack("{si}", "event", constraint.index);
        snprintf(described.subject, sizeof described.subject, "event %d", constraint.index);
    }
    return described;
}

static json_t *to_json(const void *state)
{
    const struct timing *timing = state;
    const layover_darp_verdict *verdict = timing->verdict;
    json_t *answer =
        json_pack("{ss sb}", "status", verdict->feasible ? "feasible" : "infeasible", "feasible", verdict->feasible);
    if (!verdict->feasible) {
        conflict_add(answer, verdict->conflict, verdict->conflict_count, verdict->excess, describe, &timing->route);
        return answer;
    }
    json_t *schedule = json_array();
    for (int32_t n = 0; n < timing->route.event_count; n++)
        json_array_append_new(schedule, add_times(json_object(), &verdict->schedule[n]));
    json_object_set_new(answer, "schedule", schedule);
    return answer;
}

static void write_verdict(const struct timing *timing, int32_t most_events, FILE *out)
{
    if (!timing->verdict->feasible) {
        json_t *answer = to_json(timing);
        fprintf(out, "Infeasible: %s.\n", json_string_value(json_object_get(answer, "reason")));
        json_decref(answer);
        return;
    }
    fprintf(out, "Feasible. The earliest schedule:\n%6s %12s %12s %12s\n", "Event", "Arrival", "Start", "Departure");
    for (int32_t n = 0; n < min32(timing->route.event_count, most_events); n++) {
        const layover_darp_times *times = &timing->verdict->schedule[n];
        fprintf(out, "%6d %12.12g %12.12g %12.12g\n", n, times->arrival, times->event, times->departure);
    }
    if (timing->route.event_count > most_events)
        fprintf(out, "and %d more events: --out or --json gives them all.\n", timing->route.event_count - most_events);
}

static void summarise(const void *state, FILE *out)
{
    write_verdict(state, SHOWN_EVENTS, out);
}

static void write_solution(const void *state, FILE *out)
{
    write_verdict(state, INT32_MAX, out);
}

static void draw_conflict(const struct timing *timing, struct drawing *drawing)
{
    const layover_darp_route *route = &timing->route;
    draw_caption(drawing, "Infeasible: windows from left to right, events from the top, the conflict in red");
    for (int32_t n = 0; n < timing->verdict->conflict_count; n++) {
        layover_darp_constraint constraint = timing->verdict->conflict[n];
        struct described described = describe(route, constraint);
        json_decref(described.json);
        bool is_ride = constraint.rule == LAYOVER_DARP_MAX_RIDE;
        int32_t event = is_ride ? route->rides[constraint.index].pickup : constraint.index;
        struct point at = {constraint.rule == LAYOVER_DARP_LATEST ? described.limit : route->events[event].earliest,
                           -event};
        draw_mark(drawing, at, MARK_STOP, COLOUR_ALERT, "%s: %.12g", described.subject, described.limit);
        if (is_ride || constraint.rule == LAYOVER_DARP_DURATION) {
            int32_t last = is_ride ? route->rides[constraint.index].delivery : route->event_count - 1;
            draw_line(drawing, at, COLOUR_ALERT, "%s", described.subject);
            draw_line_to(drawing, (struct point){route->events[last].earliest, -last});
        }
    }
}

static void draw(const void *state, struct drawing *drawing)
{
    const struct timing *timing = state;
    const layover_darp_times *schedule = timing->verdict->schedule;
    int32_t count = timing->route.event_count;
    double horizon = schedule ? schedule[count - 1].departure : -INFINITY;
    for (int32_t n = 0; n < count; n++) {
        const layover_darp_event *event = &timing->route.events[n];
        horizon = fmax(horizon, event->latest <= LAYOVER_DARP_MAX_TIME ? event->latest : event->earliest);
    }
    drawing->is_chart = true;
    for (int32_t n = 0; n < count; n++) {
        const layover_darp_event *event = &timing->route.events[n];
        draw_line(drawing, (struct point){event->earliest, -n}, COLOUR_FAINT, "Window of event %d", n);
        draw_line_to(drawing, (struct point){fmin(event->latest, horizon), -n});
    }
    if (!schedule) {
        draw_conflict(timing, drawing);
        return;
    }
    draw_caption(drawing, "The earliest schedule in its windows: time from left to right, events from the top");
    draw_line(drawing, (struct point){schedule->arrival, 0}, 0, "The vehicle");
    for (int32_t n = 0; n < count; n++) {
        draw_line_to(drawing, (struct point){schedule[n].arrival, -n});
        draw_line_to(drawing, (struct point){schedule[n].departure, -n});
    }
    for (int32_t n = 0; n < count; n++)
        draw_mark(drawing, (struct point){schedule[n].event, -n}, MARK_STOP, 0, "Event %d at %.12g", n,
                  schedule[n].event);
}

static void release(void *state)
{
    layover_darp_tester_free(((struct timing *)state)->tester);
}

const struct problem_kind darp_check_kind = {
    .name = "darp-check",
    .state_size = sizeof(struct timing),
    .read_json = read_json,
    .solve = solve,
    .check = check,
    .to_json = to_json,
    .summarise = summarise,
    .write_solution = write_solution,
    .draw = draw,
    .release = release,
};
