/* A day's driving times: the operator's for the two stops, else the operator's for their terminals, else an estimate.
 */
#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

#define UNSET (-2)

struct terminal_times {
    int32_t *index; /* of each stop's terminal */
    int32_t count;
    struct stop *centres;
    int32_t *drive_s;
};

static int32_t *unset_matrix(int32_t count)
{
    int32_t *matrix = NEW(int32_t, count * count);
    for (int32_t n = 0; n < count * count; n++)
        matrix[n] = UNSET;
    return matrix;
}

static struct terminal_times locate_terminals(const struct day *day)
{
    const struct network *network = day->network;
    struct terminal_times times = {.index = NEW(int32_t, network->stop_count),
                                   .centres = NEW(struct stop, network->stop_count)};
    int32_t *located = NEW(int32_t, network->stop_count);
    for (int32_t s = 0; s < network->stop_count; s++) {
        int32_t terminal = times.index[s] = day->terminal[s] == s ? times.count++ : times.index[day->terminal[s]];
        if (isnan(network->stops[s].latitude))
            continue;
        times.centres[terminal].latitude += network->stops[s].latitude;
        times.centres[terminal].longitude += network->stops[s].longitude;
        located[terminal]++;
    }
    for (int32_t t = 0; t < times.count; t++) {
        times.centres[t].latitude = located[t] ? times.centres[t].latitude / located[t] : NAN;
        times.centres[t].longitude = located[t] ? times.centres[t].longitude / located[t] : NAN;
    }
    free(located);
    times.drive_s = unset_matrix(times.count);
    return times;
}

/* The terminal of each of the source's stops, or NONE. A matrix may name a station for its stops. */
static int32_t *source_terminals(const struct day *day, const struct terminal_times *times)
{
    const struct source *source = day->source;
    int32_t count = source->all->stop_count, *terminal = NEW(int32_t, count);
    for (int32_t s = 0; s < count; s++)
        terminal[s] = day->stop_of[s] == NONE ? NONE : times->index[day->stop_of[s]];
    for (int32_t s = 0; s < count; s++)
        if (source->station_of_stop[s] != NONE && terminal[source->station_of_stop[s]] == NONE)
            terminal[source->station_of_stop[s]] = terminal[s];
    return terminal;
}

static bool enter_given_drives(struct day *day, struct terminal_times *times, layover_error *error)
{
    const struct source *source = day->source;
    int32_t *terminal = source_terminals(day, times);
    bool entered = true;
    for (int32_t n = 0; entered && n < source->drive_count; n++) {
        const struct given_drive *given = &source->drives[n];
        if (terminal[given->from_stop] == NONE || terminal[given->to_stop] == NONE)
            continue;
        int32_t *between = &times->drive_s[terminal[given->from_stop] * times->count + terminal[given->to_stop]];
        *between = max32(*between, given->drive_s);
        int32_t from = day->stop_of[given->from_stop], to = day->stop_of[given->to_stop];
        if (from == NONE || to == NONE)
            continue;
        int32_t *drive_s = &day->network->drive_s[from * day->network->place_count + to];
        if (*drive_s != UNSET && *drive_s != given->drive_s)
            entered = refuse(error, "%s:%d: the pair from %s to %s is listed twice, with %d and %d seconds",
                             source->drives_file, given->line, day->network->stops[from].id, day->network->stops[to].id,
                             *drive_s, given->drive_s);
        *drive_s = given->drive_s;
    }
    free(terminal);
    return entered;
}

/* Rounded up to whole minutes, like the timetable. */
static int32_t estimate_s(const struct settings *settings, const struct stop *from, const struct stop *to)
{
    if (isnan(from->latitude) || isnan(to->latitude))
        return LAYOVER_NO_DRIVE;
    double hours = distance_m(from, to) / 1000 * settings->deadheads.detour / settings->deadheads.speed_kmh;
    return (int32_t)fmin(60 * ceil(hours * 60), LAYOVER_MAX_TIME_S);
}

static void fill_the_rest(struct day *day, struct terminal_times *times)
{
    struct network *network = day->network;
    const struct settings *settings = day->source->settings;
    int32_t estimated = 0;
    for (int32_t from = 0; from < network->stop_count; from++) {
        for (int32_t to = 0; to < network->stop_count; to++) {
            int32_t *drive_s = &network->drive_s[from * network->place_count + to];
            int32_t a = times->index[from], b = times->index[to], *between = &times->drive_s[a * times->count + b];
            if (*drive_s != UNSET)
                continue;
            if (a != b && *between == UNSET) {
                *between = estimate_s(settings, &times->centres[a], &times->centres[b]);
                estimated += *between != LAYOVER_NO_DRIVE;
            }
            *drive_s = a == b ? 0 : *between;
        }
    }
    if (estimated && day->source->drives_file)
        notes_say(&day->source->notes, "%s: %d pairs of terminals are missing, and are estimated from coordinates",
                  day->source->drives_file, estimated);
    else if (estimated)
        notes_say(&day->source->notes,
                  "deadheads are estimated from coordinates: %g times the straight line, at %g km/h",
                  settings->deadheads.detour, settings->deadheads.speed_kmh);
}

bool fill_deadheads(struct day *day, layover_error *error)
{
    day->network->place_count = day->network->stop_count;
    day->network->drive_s = unset_matrix(day->network->place_count);
    struct terminal_times times = locate_terminals(day);
    bool filled = enter_given_drives(day, &times, error);
    if (filled)
        fill_the_rest(day, &times);
    free(times.index);
    free(times.centres);
    free(times.drive_s);
    return filled;
}

void note_missing_deadheads(const struct day *day)
{
    enum {
        BUS_LEAVES = 1,
        BUS_IS_NEEDED = 2,
        DEPOT = 4
    };
    const struct network *network = day->network;
    int32_t *use = NEW(int32_t, network->stop_count), missing = 0, example_from = 0, example_to = 0;
    for (int32_t t = 0; t < network->trip_count; t++) {
        use[network->trips[t].to_stop] |= BUS_LEAVES;
        use[network->trips[t].from_stop] |= BUS_IS_NEEDED;
    }
    for (int32_t d = 0; d < network->depot_count; d++)
        use[network->depots[d].stop] |= DEPOT;
    for (int32_t from = 0; from < network->stop_count; from++) {
        for (int32_t to = 0; to < network->stop_count; to++) {
            bool useful = ((use[from] & BUS_LEAVES) && (use[to] & (BUS_IS_NEEDED | DEPOT))) ||
                          ((use[from] & DEPOT) && (use[to] & BUS_IS_NEEDED));
            if (useful && network_drive_s(network, from, to) == LAYOVER_NO_DRIVE && !missing++) {
                example_from = from;
                example_to = to;
            }
        }
    }
    free(use);
    if (missing)
        notes_say(
            &day->source->notes,
            "%s: the deadhead from %s to %s is missing and has no coordinates, so it cannot be driven (%d such %s)",
            day->source->drives_file ? day->source->drives_file : day->source->path, network->stops[example_from].id,
            network->stops[example_to].id, missing, missing == 1 ? "pair" : "pairs");
}
