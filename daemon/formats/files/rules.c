/* Writes the planners' rules into a source's trips. */
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/numbers.h"
#include "dispatch/memory.h"
#include "formats/files/source_private.h"

/* An unknown name is only a warning, since the next timetable may drop a route that the settings still list. */
bool *routes_named(struct source *source, const struct text_list *list, const char *where)
{
    const struct network *all = source->all;
    bool *named = NEW(bool, all->route_count);
    for (int32_t n = 0; n < list->count; n++) {
        int32_t by_id = names_find(&all->route_ids, list->items[n]);
        bool found = false;
        for (int32_t route = 0; route < all->route_count; route++) {
            bool matches = by_id != NONE ? route == by_id : strcmp(all->routes[route].name, list->items[n]) == 0;
            named[route] |= matches;
            found |= matches;
        }
        if (!found)
            notes_say(&source->notes, "%s: the network has no route %s", where, list->items[n]);
    }
    return named;
}

static bool *stops_named(struct source *source, const struct text_list *list, const char *where)
{
    bool *named = NEW(bool, source->all->stop_count);
    for (int32_t n = 0; n < list->count; n++) {
        int32_t stop = names_find(&source->all->stop_ids, list->items[n]);
        if (stop == NONE)
            notes_say(&source->notes, "%s: the network has no stop %s", where, list->items[n]);
        else
            named[stop] = true;
    }
    return named;
}

/* The rules that name a trip's last stop or its route replace the default, and the longest of them holds. */
static void apply_turns(struct source *source)
{
    struct network *all = source->all;
    const struct settings *settings = source->settings;
    bool *has_rule = NEW(bool, all->trip_count);
    for (int32_t n = 0; n < settings->rules.turns.count; n++) {
        const struct turn_setting *rule = &settings->rules.turns.items[n];
        bool *stops = stops_named(source, &rule->stops, rule->where);
        bool *routes = routes_named(source, &rule->routes, rule->where);
        for (int32_t t = 0; t < all->trip_count; t++) {
            struct trip *trip = &all->trips[t];
            if (!source_schedules(source, t))
                continue;
            int32_t station = source->station_of_stop[trip->to_stop];
            bool at_stop = !rule->stops.count || stops[trip->to_stop] || (station != NONE && stops[station]);
            if (at_stop && (!rule->routes.count || (trip->route != NONE && routes[trip->route]))) {
                trip->turn_s = max32(trip->turn_s, rule->turn_s);
                has_rule[t] = true;
            }
        }
        free(stops);
        free(routes);
    }
    for (int32_t t = 0; t < all->trip_count; t++)
        if (!has_rule[t])
            all->trips[t].turn_s = max32(all->trips[t].turn_s, settings->rules.turn_s);
    free(has_rule);
}

/* The routes that no group lists are a group together. */
static bool apply_groups(struct source *source, layover_error *error)
{
    struct network *all = source->all;
    int32_t *group_of_route = NEW(int32_t, all->route_count), count = source->settings->rules.route_groups.count;
    bool applied = true;
    for (int32_t n = 0; applied && n < count; n++) {
        const struct route_group_setting *group = &source->settings->rules.route_groups.items[n];
        bool *routes = routes_named(source, &group->routes, group->where);
        for (int32_t route = 0; applied && route < all->route_count; route++) {
            if (routes[route] && group_of_route[route])
                applied = refuse(error, "%s: route %s is in two groups", group->where, all->routes[route].id);
            else if (routes[route])
                group_of_route[route] = n + 1;
        }
        free(routes);
    }
    for (int32_t t = 0; count && t < all->trip_count; t++)
        all->trips[t].group = all->trips[t].route == NONE ? 0 : group_of_route[all->trips[t].route];
    free(group_of_route);
    return applied;
}

bool apply_rules(struct source *source, layover_error *error)
{
    if (source->settings->rules.longest_empty_run_s)
        source->all->longest_empty_run_s = source->settings->rules.longest_empty_run_s;
    apply_turns(source);
    return apply_groups(source, error);
}
