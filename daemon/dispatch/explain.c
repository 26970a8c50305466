/* Each change in a dispatcher's words. */
#include <stdio.h>
#include <stdlib.h>

#include "dispatch/snapshot.h"
#include "dispatch/state.h"

enum {
    HANDOVERS_TOLD = 3
};

/* As on a bus stop's timetable. */
static char *describe_departure(const struct dispatch *day, int32_t trip)
{
    const struct network *network = day->network;
    const struct trip *own = &network->trips[trip];
    return must_format("%s %s at %s from %s", own->route == NONE ? "trip" : "route",
                       own->route == NONE ? own->id : network->routes[own->route].name,
                       minute_text(own->departure_s).text, network->stops[own->from_stop].name);
}

char *describe_trip(const struct dispatch *day, int32_t trip)
{
    char *departure = describe_departure(day, trip);
    if (day->network->trips[trip].route == NONE)
        return departure;
    char *described = must_format("%s (trip %s)", departure, trip_name(day, trip));
    free(departure);
    return described;
}

struct telling {
    struct dispatch *day;
    const struct plan *plan;
    const struct change *change;
    const struct relief *reliefs;
    FILE *text;
};

static void tell_trip(const struct telling *telling, int32_t trip)
{
    char *what = (trip == telling->change->saved_trip ? describe_trip : describe_departure)(telling->day, trip);
    fputs(what, telling->text);
    free(what);
}

static void tell_minutes(const struct telling *telling, int32_t seconds)
{
    int32_t minutes = max32(1, (seconds + 30) / 60);
    fprintf(telling->text, "%d minute%s", minutes, minutes == 1 ? "" : "s");
}

/* A bus that the plan adds has no name yet, but it is known which it will get. */
static void tell_bus(const struct telling *telling, const struct duty *duty)
{
    const struct dispatch *day = telling->day;
    int32_t earlier = 0;
    if (duty->bus < day->bus_count) {
        fputs(bus_name(day, duty->bus), telling->text);
        return;
    }
    for (const struct change *change = telling->plan->changes; change <= telling->change; change++)
        for (const struct duty *other = change->duties; other < change->duties + change->duty_count; other++)
            earlier += other->bus >= day->bus_count && other->bus < duty->bus && other->depot == duty->depot;
    char *name = future_bus_name(day, duty->depot, earlier);
    fprintf(telling->text, "%s, a spare,", name);
    free(name);
}

static void tell_cause(const struct telling *telling, int32_t trip)
{
    struct dispatch *day = telling->day;
    const struct relief *relief = &telling->reliefs[trip];
    const struct trip *trips = day->network->trips;
    int32_t before = trip_before(day, trip);
    int32_t known_s = dispatch_trip(day, trip)->departure_s - trips[trip].departure_s;
    bool sure = abs(known_s - relief->before_s) < 60 && relief->percent_late % 100 == 0;
    int32_t late_s = before == NONE ? 0 : dispatch_trip(day, before)->arrival_s - trips[before].arrival_s;
    late_s += relief->before_s - known_s;
    fprintf(telling->text, "Bus %s ", bus_name(day, day->runs[trip].bus));
    if (late_s > 0 && before != NONE) {
        fputs(sure ? "is " : "is expected about ", telling->text);
        tell_minutes(telling, late_s);
        fputs(" late, so ", telling->text);
    } else {
        fputs("cannot get there in time, so ", telling->text);
    }
    tell_trip(telling, trip);
    if (relief->percent_late % 100) {
        int32_t percent = relief->percent_late;
        bool said_with_vowel = percent == 8 || percent == 11 || percent == 18 || percent / 10 == 8;
        fprintf(telling->text, " has %s %d%% risk of starting over %g minutes late.", said_with_vowel ? "an" : "a",
                percent, day->policy.tolerance_s / 60.0);
        return;
    }
    fputs(sure ? " would start " : " would start about ", telling->text);
    tell_minutes(telling, relief->before_s);
    fputs(" late.", telling->text);
}

/* The first trip that the duty takes from another bus, or NONE. */
static int32_t first_taken(const struct dispatch *day, const struct duty *duty)
{
    for (int32_t n = 0; n < duty->task_count; n++)
        if (day->runs[duty->tasks[n].trip].bus != duty->bus)
            return duty->tasks[n].trip;
    return NONE;
}

struct handover {
    int32_t departure_s, trip;
    const struct duty *duty;
};

static int by_departure(const void *left, const void *right)
{
    const struct handover *a = left, *b = right;
    return a->departure_s != b->departure_s ? compare64(a->departure_s, b->departure_s) : compare64(a->trip, b->trip);
}

/* The soonest first: those are the drivers to call now. */
static void tell_handovers(const struct telling *telling, const struct duty *taker)
{
    const struct change *change = telling->change;
    struct handover *handovers = NEW(struct handover, change->duty_count);
    int32_t count = 0;
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        int32_t taken = duty == taker ? NONE : first_taken(telling->day, duty);
        if (taken != NONE)
            handovers[count++] = (struct handover){telling->day->network->trips[taken].departure_s, taken, duty};
    }
    qsort(handovers, (size_t)count, sizeof *handovers, by_departure);
    for (int32_t n = 0; n < min32(count, HANDOVERS_TOLD); n++) {
        fputs("; bus ", telling->text);
        tell_bus(telling, handovers[n].duty);
        fputs(" takes ", telling->text);
        tell_trip(telling, handovers[n].trip);
    }
    if (count > HANDOVERS_TOLD)
        fprintf(telling->text, "; %d more %s other work", count - HANDOVERS_TOLD,
                count - HANDOVERS_TOLD == 1 ? "bus takes" : "buses take");
    free(handovers);
}

/* What a change does beyond the trip that it saves. */
struct reach {
    int32_t covered;  /* trips that had no bus */
    int32_t restored; /* trips that follow their block again, less those that no longer do */
};

static struct reach reach_of(const struct dispatch *day, const struct change *change)
{
    struct reach reach = {0};
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++) {
        const struct bus *bus = duty->bus < day->bus_count ? &day->buses[duty->bus] : &(struct bus){0};
        int32_t before = bus->started ? bus->trips[bus->started - 1] : NONE;
        for (int32_t n = 0; n < duty->task_count; before = duty->tasks[n++].trip) {
            const struct run *run = &day->runs[duty->tasks[n].trip];
            reach.covered += run->bus == NONE;
            if (run->bus != NONE && run->block_before != NONE)
                reach.restored +=
                    (before == run->block_before) - (trip_before(day, duty->tasks[n].trip) == run->block_before);
        }
    }
    return reach;
}

static void tell_reach(const struct telling *telling)
{
    struct reach reach = reach_of(telling->day, telling->change);
    if (reach.covered > 1)
        fprintf(telling->text, " In all, this covers %d trips that had no bus.", reach.covered);
    if (reach.restored > 1)
        fprintf(telling->text, " This takes back %d changes to the blocks.", reach.restored);
}

static void tell_remedy(const struct telling *telling, const struct duty *taker, int32_t trip)
{
    int32_t after_s = telling->reliefs[trip].after_s;
    fputs(" Bus ", telling->text);
    tell_bus(telling, taker);
    fputs(after_s < 60 ? " takes it on time" : " takes it, ", telling->text);
    if (after_s >= 60) {
        tell_minutes(telling, after_s);
        fputs(" late", telling->text);
    }
    tell_handovers(telling, taker);
    fputs(".", telling->text);
}

static void tell_dropped(const struct telling *telling)
{
    const struct dispatch *day = telling->day;
    int32_t first = NONE, count = 0;
    for (int32_t n = 0; n < telling->change->duty_count; n++) {
        int32_t bus = telling->change->duties[n].bus;
        const struct bus *own = bus < day->bus_count ? &day->buses[bus] : &(struct bus){0};
        for (int32_t position = own->started; position < own->trip_count; position++)
            if (telling->reliefs[own->trips[position]].after_s < 0 && count++ == 0)
                first = own->trips[position];
    }
    if (first == NONE)
        return;
    fprintf(telling->text, "%sNo bus can start ", ftell(telling->text) ? " " : "");
    tell_trip(telling, first);
    fputs(" in time, so it is uncovered", telling->text);
    if (count > 1)
        fprintf(telling->text, ", with %d more", count - 1);
    fputs(".", telling->text);
}

static void tell_gain(const struct telling *telling)
{
    const struct change *change = telling->change;
    const struct relief *own = change->saved_trip == NONE ? NULL : &telling->reliefs[change->saved_trip];
    if (change->gain_s < 30 || !own)
        return;
    fputs(" That gains ", telling->text);
    tell_minutes(telling, change->gain_s);
    fputs(change->gain_s > own->before_s - own->after_s + 60 ? ", counting the trips that follow." : ".",
          telling->text);
}

static void tell_standby(const struct telling *telling, const struct duty *duty, bool alone)
{
    const struct dispatch *day = telling->day;
    int32_t was = duty->bus < day->bus_count ? day->buses[duty->bus].standby : 0;
    if (duty->standby == was || (!duty->standby && !alone))
        return;
    fputs(ftell(telling->text) ? " Bus " : "Bus ", telling->text);
    tell_bus(telling, duty);
    if (duty->standby)
        fprintf(telling->text, " stands by at %s, where late starts are likely.",
                day->network->stops[duty->standby - 1].name);
    else
        fprintf(telling->text, " is no longer needed on standby at %s.", day->network->stops[was - 1].name);
}

/* Of the trips that change bus: the first that had none, else the one that gains most. Adds up the gain. */
static const struct duty *find_saved_trip(const struct dispatch *day, struct change *change,
                                          const struct relief *reliefs)
{
    const struct duty *taker = NULL;
    int64_t best = INT64_MIN;
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++)
        for (int32_t n = 0; n < duty->task_count; n++) {
            int32_t trip = duty->tasks[n].trip, giver = day->runs[trip].bus;
            int32_t gain_s = giver == NONE ? 0 : reliefs[trip].before_s - reliefs[trip].after_s;
            bool follows_like = n > 0 && giver != NONE && day->runs[duty->tasks[n - 1].trip].bus == giver;
            int64_t merit =
                (giver == NONE ? INT32_MAX : gain_s) * INT64_C(1000000) - day->network->trips[trip].departure_s;
            change->gain_s += gain_s;
            if (giver != duty->bus && !follows_like && merit > best) {
                best = merit;
                taker = duty;
                change->saved_trip = trip;
            }
        }
    return taker;
}

void explain_change(struct dispatch *day, struct change *change, const struct relief *reliefs, const struct plan *plan)
{
    char *text = NULL;
    size_t length = 0;
    struct telling telling = {day, plan, change, reliefs, open_memstream(&text, &length)};
    if (!telling.text)
        abort();
    const struct duty *taker = find_saved_trip(day, change, reliefs);
    int32_t trip = change->saved_trip;
    if (taker && day->runs[trip].bus != NONE && reliefs[trip].before_s > reliefs[trip].after_s) {
        tell_cause(&telling, trip);
    } else if (taker) {
        fputs(day->runs[trip].bus == NONE ? "There is no bus for "
                                          : "Later trips are safer, or cheaper to run, with another bus on ",
              telling.text);
        tell_trip(&telling, trip);
        fputs(".", telling.text);
    }
    if (taker)
        tell_remedy(&telling, taker, trip);
    tell_dropped(&telling);
    tell_gain(&telling);
    tell_reach(&telling);
    for (int32_t n = 0; n < change->duty_count; n++)
        tell_standby(&telling, &change->duties[n], change->duty_count == 1 && !taker);
    fclose(telling.text);
    change->reason = text;
}
