/* The study's results as text. */
#include <stdlib.h>

#include "base/numbers.h"
#include "cli/output.h"
#include "cli/study/study.h"
#include "dispatch/memory.h"

struct column {
    const char *heading;
    const char *group, *key; /* row[group][key], or row[key] without a group */
    int decimals;
};

#define LATENESS(prefix, group)                                                                                        \
    {prefix "Late %", group, "late_percent", 2},                                                                       \
    {                                                                                                                  \
        prefix "Delay cost", group, "delay_cost", 0                                                                    \
    }
#define PUNCTUALITY(prefix, group) {prefix "Buses", group, "vehicles", 1}, LATENESS(prefix, group)

static const struct layout {
    const char *key, *title;
    struct column columns[12]; /* ends with a zeroed one */
} layouts[] = {
    {"table2",
     "Table 2. The static schedule",
     {{"Depot", NULL, "depot_id", 0},
      {"Buses", NULL, "vehicles", 0},
      {"Cost", NULL, "cost", 0},
      {"Seconds", NULL, "seconds", 2}}},
    {"table3", "Table 3. The static schedule on each day", {{"Day", NULL, "date", 0}, LATENESS("", NULL)}},
    {"table4",
     "Table 4. Fixed buffers",
     {{"Minutes", NULL, "buffer_min", 0}, {"Cost", NULL, "cost", 0}, PUNCTUALITY("", NULL)}},
    {"figure7",
     "Figure 7. Dynamic scheduling, means over the days",
     {{"Period", NULL, "period_min", 0},
      PUNCTUALITY("0 ", "none"),
      PUNCTUALITY("I ", "days"),
      PUNCTUALITY("II ", "mean")}},
    {"figure8",
     "Figure 8. Dynamic scheduling on each day",
     {{"Day", NULL, "date", 0},
      {"Period", NULL, "period_min", 0},
      PUNCTUALITY("I ", "days"),
      PUNCTUALITY("II ", "mean")}},
    {"figure9",
     "Figure 9. A day's solving at the depot that takes longest, in seconds",
     {{"Depot", NULL, "depot_id", 0},
      {"Period", NULL, "period_min", 0},
      {"I Total", "days", "seconds", 3},
      {"I Steps", "days", "steps", 0},
      {"I Slowest", "days", "slowest_step_seconds", 3},
      {"II Total", "mean", "seconds", 3},
      {"II Steps", "mean", "steps", 0},
      {"II Slowest", "mean", "slowest_step_seconds", 3}}},
    {"steps",
     "Every depot's steps in case I, against their lower bounds",
     {{"Period", NULL, "period_min", 0},
      {"Steps", NULL, "steps", 0},
      {"% within 0.01%", NULL, "close_percent", 2},
      {"Largest gap %", NULL, "largest_gap_percent", 3}}},
    {"figure10",
     "Figure 10. Cluster-reschedule against the lower bound, in the first period",
     {{"Day", NULL, "date", 0},
      {"I Cost", "days", "cost", 0},
      {"I Bound", "days", "lower_bound", 0},
      {"I Gap %", "days", "gap_percent", 2},
      {"II Cost", "mean", "cost", 0},
      {"II Bound", "mean", "lower_bound", 0},
      {"II Gap %", "mean", "gap_percent", 2}}},
    {"figure11",
     "Figure 11. Buses with hindsight",
     {{"Day", NULL, "date", 0}, {"Clustered", "clustered", "vehicles", 1}, {"Optimal", "optimal", "vehicles", 1}}},
    {"figure12",
     "Figure 12. Noise on the foreseen running times",
     {{"Period", NULL, "period_min", 0},
      {"Deviation", NULL, "deviation_min", 2},
      LATENESS("I ", "days"),
      LATENESS("II ", "mean")}},
};

/* A row that sums up the others says so in its first cell. Without a row, the heading. */
static char *cell_text(const json_t *row, const struct column *column, bool first)
{
    if (!row)
        return must_strdup(column->heading);
    const json_t *value = json_object_get(column->group ? json_object_get(row, column->group) : row, column->key);
    if (!value && first)
        value = json_object_get(row, "summary");
    if (json_is_number(value))
        return must_format("%.*f", column->decimals, json_number_value(value));
    return must_strdup(json_string_value(value) ?: "");
}

static void add_line(struct table *table, const json_t *row, const struct column *columns)
{
    char *line = cell_text(row, columns, true);
    for (const struct column *column = columns + 1; column->heading; column++) {
        char *cell = cell_text(row, column, false), *longer = must_format("%s\t%s", line, cell);
        free(cell);
        free(line);
        line = longer;
    }
    table_row(table, "%s", line);
    free(line);
}

void print_study(const json_t *results)
{
    size_t day_count = json_array_size(json_object_get(results, "dates"));
    print_text("%zu day%s, numbered as in Huisman, Freling and Wagelmans (2001). Periods are in minutes.\n"
               "Scenarios: 0 = the timetable, I = each other day of the history, II = their mean.\n",
               day_count, day_count == 1 ? "" : "s");
    for (const struct layout *layout = layouts; layout < layouts + COUNT_OF(layouts); layout++) {
        const json_t *rows = json_object_get(results, layout->key);
        if (!rows)
            continue;
        struct table table = {0};
        add_line(&table, NULL, layout->columns);
        for (size_t n = 0; n < json_array_size(rows); n++)
            add_line(&table, json_array_get(rows, n), layout->columns);
        print_text("\n%s\n\n", layout->title);
        table_print(&table, 1);
    }
}
