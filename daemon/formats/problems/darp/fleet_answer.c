/* The answers of the darp and darp-insert kinds. */
#include <math.h>
#include <stdlib.h>

#include "dispatch/memory.h"
#include "formats/problems/darp/conflict.h"
#include "formats/problems/darp/fleet.h"
#include "formats/problems/report.h"

enum {
    SHOWN_REFUSALS = 20
};

json_t *add_times(json_t *object, const layover_darp_times *times)
{
    json_object_set_new_nocheck(object, "arrival", json_amount(times->arrival));
    json_object_set_new_nocheck(object, "event", json_amount(times->event));
    json_object_set_new_nocheck(object, "departure", json_amount(times->departure));
    return object;
}

struct named_stop {
    const char *action, *owner_kind;
    int32_t owner; /* a request or a vehicle */
    const layover_darp_stop *stop;
};

static struct named_stop name_stop(const layover_darp_problem *problem, int32_t stop)
{
    int32_t count = problem->request_count, vehicle = stop / 2 - count;
    if (stop < count)
        return (struct named_stop){"pickup", "request", stop, &problem->requests[stop].pickup};
    if (stop < 2 * count)
        return (struct named_stop){"delivery", "request", stop - count, &problem->requests[stop - count].delivery};
    return stop % 2 ? (struct named_stop){"end", "vehicle", vehicle, &problem->vehicles[vehicle].end}
                    : (struct named_stop){"start", "vehicle", vehicle, &problem->vehicles[vehicle].start};
}

/* Event 0 is the vehicle's start. */
static struct named_stop name_event(const struct fleet *fleet, int32_t vehicle, int32_t event)
{
    const layover_darp_run *run = &fleet->result->runs[vehicle];
    int32_t start = 2 * (fleet->problem.request_count + vehicle);
    return name_stop(&fleet->problem, event == 0 ? start : event > run->stop_count ? start + 1 : run->stops[event - 1]);
}

static json_t *stop_json(struct named_stop named)
{
    return json_pack("{ss si}", "action", named.action, named.owner_kind, named.owner + 1);
}

struct refused {
    const layover_darp_problem *problem;
    const layover_darp_vehicle *vehicle;
};

static struct described describe(const void *context, layover_darp_constraint constraint)
{
    const struct refused *refused = context;
    struct named_stop named = name_stop(refused->problem, constraint.index);
    struct described described = {.rule = constraint.rule};
    bool is_ride = constraint.rule == LAYOVER_DARP_MAX_RIDE, is_route = constraint.rule == LAYOVER_DARP_DURATION;
    described.limit = (double[]){
        [LAYOVER_DARP_EARLIEST] = named.stop->earliest,
        [LAYOVER_DARP_LATEST] = named.stop->latest,
        [LAYOVER_DARP_MAX_WAIT] = named.stop->max_wait,
        [LAYOVER_DARP_MAX_RIDE] = is_ride ? refused->problem->requests[named.owner].max_ride : 0,
        [LAYOVER_DARP_DURATION] = refused->vehicle->max_duration,
        [LAYOVER_DARP_SEATS] = refused->vehicle->seats,
    }[constraint.rule];
    described.json = is_ride || is_route ? json_pack("{si}", named.owner_kind, named.owner + 1) : stop_json(named);
    const char *part = is_ride ? "ride" : is_route ? "route" : named.action;
    snprintf(described.subject, sizeof described.subject, "the %s of %s %d", part, named.owner_kind, named.owner + 1);
    return described;
}

static json_t *refusals_json(const struct fleet *fleet)
{
    json_t *list = json_array();
    for (int32_t n = 0; n < fleet->result->refusal_count; n++) {
        const layover_darp_refusal *refusal = fleet->result->refusals[n];
        struct refused refused = {&fleet->problem, &fleet->problem.vehicles[refusal->vehicle]};
        json_t *entry = json_pack("{si si si si}", "request", refusal->request + 1, "vehicle", refusal->vehicle + 1,
                                  "pickup_position", refusal->pickup_position + 1, "delivery_position",
                                  refusal->delivery_position + 1);
        conflict_add(entry, refusal->conflict, refusal->conflict_count, refusal->excess, describe, &refused);
        json_array_append_new(list, entry);
    }
    return list;
}

/* After an insertion every vehicle has a route, so that they can be given back with the next booking. */
static bool is_listed(const struct fleet *fleet, int32_t vehicle)
{
    return fleet->given_runs || fleet->result->runs[vehicle].stop_count;
}

/* Free it with free_report. */
static struct report report_of(const struct fleet *fleet)
{
    const layover_darp_result *result = fleet->result;
    int32_t *start = NEW(int32_t, fleet->problem.vehicle_count + 1),
            *stops = NEW(int32_t, 2 * fleet->problem.request_count);
    struct report report = {result->outcome, result->cost, NAN, 0, start, stops, 1};
    for (int32_t vehicle = 0, count = 0; vehicle < fleet->problem.vehicle_count; vehicle++) {
        for (int32_t n = 0; n < result->runs[vehicle].stop_count; n++)
            stops[count++] = result->runs[vehicle].stops[n];
        if (is_listed(fleet, vehicle))
            start[++report.route_count] = count;
    }
    return report;
}

static void free_report(struct report *report)
{
    free((void *)report->route_start);
    free((void *)report->stops);
}

static json_t *schedules_json(const struct fleet *fleet)
{
    json_t *list = json_array();
    for (int32_t vehicle = 0; vehicle < fleet->problem.vehicle_count; vehicle++) {
        const layover_darp_run *run = &fleet->result->runs[vehicle];
        if (!is_listed(fleet, vehicle))
            continue;
        json_t *stops = json_array();
        for (int32_t event = 0; run->stop_count && event < run->stop_count + 2; event++)
            json_array_append_new(stops, add_times(stop_json(name_event(fleet, vehicle, event)), &run->times[event]));
        json_array_append_new(list, json_pack("{si so}", "vehicle", vehicle + 1, "stops", stops));
    }
    return list;
}

static double time_at(const layover_darp_result *result, int32_t position)
{
    return result->runs[result->vehicle].times[position + 1].event;
}

static void add_insertion(json_t *answer, const layover_darp_result *result)
{
    json_object_update_new(answer,
                           json_pack("{si si si so so so}", "vehicle", result->vehicle + 1, "pickup_position",
                                     result->pickup_position + 1, "delivery_position", result->delivery_position + 1,
                                     "pickup_time", json_amount(time_at(result, result->pickup_position)),
                                     "arrival_time", json_amount(time_at(result, result->delivery_position)),
                                     "added_cost", json_amount(result->added_cost)));
}

json_t *fleet_to_json(const void *state)
{
    const struct fleet *fleet = state;
    const layover_darp_result *result = fleet->result;
    struct report report = report_of(fleet);
    json_t *answer = report_json(&report), *unserved = json_array();
    free_report(&report);
    int32_t used = 0;
    for (int32_t vehicle = 0; vehicle < fleet->problem.vehicle_count; vehicle++)
        used += result->runs[vehicle].stop_count > 0;
    json_object_set_new(answer, "vehicles", json_integer(used));
    if (result->vehicle >= 0)
        add_insertion(answer, result);
    for (int32_t n = 0; n < result->unserved_count; n++)
        json_array_append_new(unserved, json_integer(result->unserved[n] + 1));
    json_object_set_new(answer, "unserved", unserved);
    json_object_set_new(answer, "refusals", refusals_json(fleet));
    json_object_set_new(answer, "schedules", schedules_json(fleet));
    return answer;
}

static void write_refusals(const struct fleet *fleet, FILE *out)
{
    json_t *refusals = refusals_json(fleet);
    for (int32_t n = 0; n < fleet->result->refusal_count && n < SHOWN_REFUSALS; n++) {
        const layover_darp_refusal *refusal = fleet->result->refusals[n];
        fprintf(out, "Request %d in vehicle %d, at best as stops %d and %d: %s.\n", refusal->request + 1,
                refusal->vehicle + 1, refusal->pickup_position + 1, refusal->delivery_position + 1,
                json_string_value(json_object_get(json_array_get(refusals, n), "reason")));
    }
    if (fleet->result->refusal_count > SHOWN_REFUSALS)
        fputs("--json gives the other refusals.\n", out);
    json_decref(refusals);
}

static void summarise_insertion(const struct fleet *fleet, FILE *out)
{
    const layover_darp_result *result = fleet->result;
    if (result->vehicle < 0) {
        fprintf(out, "Request %d fits %s.\n", fleet->booking + 1,
                result->outcome == LAYOVER_INFEASIBLE ? "no vehicle"
                                                      : "none of the positions that there was time to try");
        return;
    }
    fprintf(out,
            "Vehicle %d takes request %d as its stops %d and %d, for %.2f more: pickup at %.2f, arrival at %.2f.\n",
            result->vehicle + 1, fleet->booking + 1, result->pickup_position + 1, result->delivery_position + 1,
            result->added_cost, time_at(result, result->pickup_position), time_at(result, result->delivery_position));
}

void fleet_summarise(const void *state, FILE *out)
{
    const struct fleet *fleet = state;
    if (fleet->given_runs) {
        summarise_insertion(fleet, out);
    } else {
        struct report report = report_of(fleet);
        report_summary(&report, out);
        free_report(&report);
        if (fleet->result->unserved_count)
            fprintf(out, "These routes cost %.2f, and leave out %d of the %d requests.\n", fleet->result->cost,
                    fleet->result->unserved_count, fleet->problem.request_count);
    }
    write_refusals(fleet, out);
}

void fleet_write_solution(const void *state, FILE *out)
{
    const struct fleet *fleet = state;
    struct report report = report_of(fleet);
    report_solution(&report, out);
    free_report(&report);
    for (int32_t vehicle = 0, route = 0; vehicle < fleet->problem.vehicle_count; vehicle++) {
        const layover_darp_run *run = &fleet->result->runs[vehicle];
        route += is_listed(fleet, vehicle);
        if (!run->stop_count)
            continue;
        fprintf(out, "Vehicle #%d: %d\nTimes #%d:", route, vehicle + 1, route);
        for (int32_t event = 0; event < run->stop_count + 2; event++)
            fprintf(out, " %.3f", run->times[event].event);
        fputc('\n', out);
    }
}

/* On the map; or without one, in a row for each vehicle, by time. */
static struct point point_of(const struct fleet *fleet, int32_t vehicle, int32_t event)
{
    if (fleet->has_points)
        return fleet->points[name_event(fleet, vehicle, event).stop->place];
    return (struct point){fleet->result->runs[vehicle].times[event].event, -vehicle};
}

static void draw_run(const struct fleet *fleet, int32_t vehicle, struct drawing *drawing)
{
    const layover_darp_run *run = &fleet->result->runs[vehicle];
    draw_line(drawing, point_of(fleet, vehicle, 0), vehicle, "Vehicle %d", vehicle + 1);
    for (int32_t event = 1; event < run->stop_count + 2; event++)
        draw_line_to(drawing, point_of(fleet, vehicle, event));
    for (int32_t event = 0; event < run->stop_count + 2; event++) {
        struct named_stop named = name_event(fleet, vehicle, event);
        bool is_depot = event == 0 || event > run->stop_count;
        enum mark mark = is_depot                                               ? MARK_DEPOT
                         : run->stops[event - 1] < fleet->problem.request_count ? MARK_STOP
                                                                                : MARK_DELIVERY;
        draw_mark(drawing, point_of(fleet, vehicle, event), mark, is_depot ? COLOUR_PLAIN : vehicle,
                  "The %s of %s %d, at %.2f", named.action, named.owner_kind, named.owner + 1, run->times[event].event);
    }
}

void fleet_draw(const void *state, struct drawing *drawing)
{
    const struct fleet *fleet = state;
    const layover_darp_result *result = fleet->result;
    drawing->is_chart = !fleet->has_points;
    draw_caption(drawing, "Cost %.2f, %d unserved; dots are pickups and rings deliveries%s", result->cost,
                 result->unserved_count, fleet->has_points ? "" : "; a row for each vehicle, by time");
    for (int32_t vehicle = 0; vehicle < fleet->problem.vehicle_count; vehicle++)
        if (result->runs[vehicle].stop_count)
            draw_run(fleet, vehicle, drawing);
    for (int32_t n = 0; fleet->has_points && n < result->unserved_count; n++) {
        const layover_darp_request *request = &fleet->problem.requests[result->unserved[n]];
        draw_mark(drawing, fleet->points[request->pickup.place], MARK_STOP, COLOUR_ALERT, "Unserved pickup %d",
                  result->unserved[n] + 1);
        draw_mark(drawing, fleet->points[request->delivery.place], MARK_DELIVERY, COLOUR_ALERT, "Unserved delivery %d",
                  result->unserved[n] + 1);
    }
}
