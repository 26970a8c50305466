#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "console/report/plots.h"
#include "console/report/sections.h"
#include "dispatch/memory.h"

enum {
    LISTED_ROUTES = 15
};

void put_html(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (*text == '<' || *text == '>' || *text == '&' || *text == '"' || *text == '\'')
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
    }
}

/* With commas between the thousands, whatever the locale. */
static void put_number(FILE *out, double value, int decimals)
{
    char digits[48];
    int length = snprintf(digits, sizeof digits, "%.*f", decimals, value);
    int whole_length = length - (decimals ? decimals + 1 : 0);
    for (int n = 0; digits[n]; n++)
        fprintf(out, "%s%c", n > 0 && n < whole_length && (whole_length - n) % 3 == 0 ? "," : "", digits[n]);
}

static void open_table(const struct page *page, const char *class, const char *first_heading)
{
    fprintf(page->out, "<div class=\"scrolls\"><table class=\"%s\">\n<thead><tr><th scope=\"col\">%s</th>", class,
            first_heading);
    for (int32_t p = 0; p < page->tally->policy_count; p++) {
        fputs("<th scope=\"col\">", page->out);
        put_policy_key(page->out, page->tally, &page->tally->policies[p]);
        fputs("</th>", page->out);
    }
    fputs("</tr></thead><tbody>\n", page->out);
}

static void close_table(const struct page *page)
{
    fputs("</tbody></table></div>\n", page->out);
}

static void put_policy_cell(const struct page *page, const struct outcome *policy, double value, int decimals,
                            const char *unit)
{
    fprintf(page->out, "<td%s>", policy == page->tally->subject ? " class=\"subject\"" : "");
    put_number(page->out, value, decimals);
    fprintf(page->out, "%s</td>", unit);
}

void put_policy_table(const struct page *page)
{
    static const struct {
        const char *heading;
        int decimals;
        const char *unit;
    } rows[] = {
        {"Late starts", 2, "%"},
        {"Late starts a day", 1, ""},
        {"Minutes of late starting a day", 0, ""},
        {"Delay cost a day", 0, ""},
        {"Uncovered trips a day", 1, ""},
        {"Changes a day", 1, ""},
        {"Standby moves a day", 1, ""},
        {"Buses used", 1, ""},
        {"Most buses out at once", 1, ""},
        {"Hours out without passengers a day", 1, ""},
    };
    open_table(page, "policies", "");
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
        fprintf(page->out, "<tr><th scope=\"row\">%s</th>", rows[row].heading);
        for (int32_t p = 0; p < page->tally->policy_count; p++) {
            const struct outcome *policy = &page->tally->policies[p];
            const double values[COUNT_OF(rows)] = {
                late_percent(policy->starts),           per_day(policy, policy->starts.late_trips),
                per_day(policy, policy->late_minutes),  per_day(policy, policy->delay_cost),
                per_day(policy, policy->uncovered),     per_day(policy, policy->changes),
                per_day(policy, policy->standbys),      per_day(policy, policy->vehicles),
                per_day(policy, policy->peak_vehicles), per_day(policy, policy->empty_minutes / 60),
            };
            put_policy_cell(page, policy, values[row], rows[row].decimals, rows[row].unit);
        }
        fputs("</tr>\n", page->out);
    }
    close_table(page);
}

/* A table of bars has a line for each route or day, and a column for each policy. */
struct bar_line {
    const char *name;
    struct short_text date;
    struct punctuality *starts; /* by policy */
};

static void put_bar_table(const struct page *page, const char *heading, const struct bar_line *lines, int32_t count)
{
    const struct tally *tally = page->tally;
    double highest = 1;
    for (int32_t n = 0; n < count; n++)
        for (int32_t p = 0; p < tally->policy_count; p++)
            highest = fmax(highest, late_percent(lines[n].starts[p]));
    open_table(page, "bars", heading);
    for (int32_t n = 0; n < count; n++) {
        fputs("<tr><th scope=\"row\">", page->out);
        put_html(page->out, lines[n].name);
        fprintf(page->out, " %s</th>", lines[n].date.text);
        for (int32_t p = 0; p < tally->policy_count; p++) {
            struct punctuality starts = lines[n].starts[p];
            fprintf(
                page->out,
                "<td title=\"%d of %d\"><div><span>%.1f%%</span><i class=\"%s\" style=\"--part:%.3f\"></i></div></td>",
                starts.late_trips, starts.trips, late_percent(starts), policy_class(&tally->policies[p]),
                late_percent(starts) / highest);
        }
        fputs("</tr>\n", page->out);
    }
    close_table(page);
}

static int compare_routes(const void *left, const void *right, void *by_route)
{
    const struct punctuality *starts = by_route;
    int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    if (starts[a].late_trips != starts[b].late_trips)
        return compare64(starts[b].late_trips, starts[a].late_trips);
    return starts[a].trips != starts[b].trips ? compare64(starts[b].trips, starts[a].trips) : compare64(a, b);
}

void put_route_table(const struct page *page)
{
    const struct tally *tally = page->tally;
    int32_t *order = NEW(int32_t, tally->routes.count), route_count = 0;
    for (int32_t r = 0; r < tally->routes.count; r++)
        if (tally->policies[0].by_route[r].trips)
            order[route_count++] = r;
    qsort_r(order, (size_t)route_count, sizeof *order, compare_routes, tally->policies[0].by_route);

    struct bar_line lines[LISTED_ROUTES + 1];
    struct punctuality *cells = NEW(struct punctuality, (LISTED_ROUTES + 1) * tally->policy_count);
    for (int32_t n = 0; n < route_count; n++) {
        int32_t line = min32(n, LISTED_ROUTES);
        lines[line] = (struct bar_line){.name = n > LISTED_ROUTES ? "All other routes" : tally->routes.text[order[n]],
                                        .starts = &cells[line * tally->policy_count]};
        for (int32_t p = 0; p < tally->policy_count; p++) {
            lines[line].starts[p].trips += tally->policies[p].by_route[order[n]].trips;
            lines[line].starts[p].late_trips += tally->policies[p].by_route[order[n]].late_trips;
        }
    }
    if (route_count)
        put_bar_table(page, "Route", lines, min32(route_count, LISTED_ROUTES + 1));
    else
        fputs("<p>The timetable names no routes.</p>\n", page->out);
    free(cells);
    free(order);
}

void put_day_table(const struct page *page)
{
    static const char *const weekdays[] = {"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"};
    const struct tally *tally = page->tally;
    struct bar_line *lines = NEW(struct bar_line, tally->date_count);
    struct punctuality *cells = NEW(struct punctuality, tally->date_count * tally->policy_count);
    for (int32_t d = 0; d < tally->date_count; d++) {
        int32_t date = tally->dates[d];
        lines[d] = (struct bar_line){weekdays[date_weekday(date)], date_text(date), &cells[d * tally->policy_count]};
        for (int32_t p = 0; p < tally->policy_count; p++)
            lines[d].starts[p] = tally->policies[p].by_day[d];
    }
    put_bar_table(page, "Day", lines, tally->date_count);
    free(cells);
    free(lines);
}

void put_trade_off_table(const struct page *page)
{
    fputs("<div class=\"scrolls\"><table>\n<thead><tr><th>Point</th><th>Cost of a change</th><th>Fleet limit</th>"
          "<th>Notice</th><th>Buses used</th><th>Changes a day</th><th>Uncovered a day</th><th>Late starts</th>"
          "</tr></thead><tbody>\n",
          page->out);
    for (int32_t n = 0; n < page->tally->trade_off_count; n++) {
        const struct outcome *point = &page->tally->trade_offs[n];
        const struct policy *policy = &point->first->policy;
        fprintf(page->out, "<tr><th scope=\"row\">%d</th><td>%d</td><td>", n + 1, policy->change_cost);
        if (policy->fleet)
            put_number(page->out, policy->fleet, 0);
        else
            fputs("the depots'", page->out);
        fprintf(page->out, "</td><td>%g min</td><td>%.1f</td><td>%.1f</td><td>%.1f</td><td>%.2f%%</td></tr>\n",
                policy->lead_time_s / 60.0, per_day(point, point->vehicles), per_day(point, point->changes),
                per_day(point, point->uncovered), late_percent(point->starts));
    }
    close_table(page);
}
