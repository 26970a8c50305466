#include "formats/problems/report.h"

#include <math.h>

enum {
    SHOWN_ROUTES = 40,
    SHOWN_STOPS = 60,
};

static bool has_solution(const struct report *report)
{
    return report->outcome == LAYOVER_OPTIMAL || report->outcome == LAYOVER_FEASIBLE;
}

json_t *json_amount(double value)
{
    if (!isfinite(value))
        return json_null();
    return fabs(value) <= 0x1p53 && value == floor(value) ? json_integer((json_int_t)value) : json_real(value);
}

json_t *report_json(const struct report *report)
{
    static const char *const statuses[] = {[LAYOVER_OPTIMAL] = "optimal",
                                           [LAYOVER_FEASIBLE] = "feasible",
                                           [LAYOVER_INFEASIBLE] = "infeasible",
                                           [LAYOVER_UNKNOWN] = "unknown"};
    json_t *answer = json_pack("{ss sb sb so}", "status", statuses[report->outcome], "feasible", has_solution(report),
                               "optimal", report->outcome == LAYOVER_OPTIMAL, "cost", json_amount(report->cost));
    if (isfinite(report->lower_bound))
        json_object_set_new(answer, "lower_bound", json_amount(report->lower_bound));
    json_t *routes = json_array();
    for (int32_t route = 0; route < report->route_count; route++) {
        json_t *stops = json_array();
        for (int32_t at = report->route_start[route]; at < report->route_start[route + 1]; at++)
            json_array_append_new(stops, json_integer(report->stops[at] + report->numbering));
        json_array_append_new(routes, stops);
    }
    json_object_set_new(answer, "vehicles", json_integer(report->route_count));
    json_object_set_new(answer, "routes", routes);
    return answer;
}

static void write_amount(double value, FILE *out)
{
    fprintf(out, "%.15g", round(value * 100) / 100);
}

static void write_route(const struct report *report, int32_t route, int32_t most_stops, FILE *out)
{
    int32_t first = report->route_start[route], count = report->route_start[route + 1] - first;
    fprintf(out, "Route #%d:", route + 1);
    for (int32_t n = 0; n < count && n < most_stops; n++)
        fprintf(out, " %d", report->stops[first + n] + report->numbering);
    if (count > most_stops)
        fprintf(out, " and %d more", count - most_stops);
    fputc('\n', out);
}

void report_headline(const struct report *report, FILE *out)
{
    if (!has_solution(report)) {
        fputs(report->outcome == LAYOVER_INFEASIBLE ? "The problem has no solution.\n"
                                                    : "No full solution was found, though one may exist.\n",
              out);
        return;
    }
    fputs("Cost ", out);
    write_amount(report->cost, out);
    fprintf(out, " with %d vehicle%s, ", report->route_count, report->route_count == 1 ? "" : "s");
    if (report->outcome == LAYOVER_OPTIMAL) {
        fputs("proven optimal", out);
    } else if (report->lower_bound > 0) {
        fprintf(out, "%.3f%% above the lower bound of ", 100 * (report->cost / report->lower_bound - 1));
        write_amount(report->lower_bound, out);
    } else {
        fputs("not proven optimal", out);
    }
    fputs(".\n", out);
}

void report_summary(const struct report *report, FILE *out)
{
    report_headline(report, out);
    for (int32_t route = 0; route < report->route_count && route < SHOWN_ROUTES; route++)
        write_route(report, route, SHOWN_STOPS, out);
    if (report->route_count > SHOWN_ROUTES)
        fprintf(out, "and %d more routes: --out or --json gives them all.\n", report->route_count - SHOWN_ROUTES);
}

void report_solution(const struct report *report, FILE *out)
{
    for (int32_t route = 0; route < report->route_count; route++)
        write_route(report, route, INT32_MAX, out);
    if (!has_solution(report)) {
        report_headline(report, out);
        return;
    }
    fputs("Cost ", out);
    write_amount(report->cost, out);
    fputc('\n', out);
}
