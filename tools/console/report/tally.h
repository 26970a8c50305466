/* The replays of a report, added up. */
#pragma once

#include "console/report/report.h"

enum {
    TALLY_HOURS = 48
};

struct punctuality {
    int32_t trips, late_trips;
};

/* Sums over the days of one policy, or of one point of the trade-off. */
struct outcome {
    const struct replay *first; /* stands for the kind and the settings of them all */
    int32_t day_count;
    struct punctuality starts;
    double vehicles, changes, standbys, uncovered, delay_cost, empty_minutes;
    /* Policies only. */
    char name[48];
    double peak_vehicles, late_minutes;
    struct punctuality by_hour[TALLY_HOURS];
    struct punctuality *by_route, *by_day; /* as in tally.routes and tally.dates */
};

struct tally {
    struct outcome *policies, *trade_offs;
    int32_t policy_count, policy_capacity, trade_off_count, trade_off_capacity;
    /* What the headline compares. The baseline is NULL if there is nothing to set the subject against. */
    const struct outcome *subject, *baseline;
    struct names routes;
    int32_t *dates; /* in order */
    int32_t date_count, date_capacity;
    int32_t timetabled_trips, recorded_trips; /* the latter have a running time of their own in the history */
};

struct tally tally_report(const struct report *report);
void tally_free(struct tally *tally);
bool same_policy(const struct replay *a, const struct replay *b);

static inline double late_percent(struct punctuality starts)
{
    return starts.trips ? 100.0 * starts.late_trips / starts.trips : 0;
}

static inline double per_day(const struct outcome *outcome, double sum)
{
    return sum / outcome->day_count;
}
