/* The difference between a day and a copy of it that has taken some updates. */
#include "formats/messages/shapes.h"

static bool trip_differs(struct dispatch *before, struct dispatch *after, int32_t trip)
{
    if (trip >= dispatch_network(before)->trip_count)
        return true;
    const struct trip_view *old = dispatch_trip(before, trip), *new = dispatch_trip(after, trip);
    return old->state != new->state || old->bus != new->bus || old->departure_s != new->departure_s ||
           old->arrival_s != new->arrival_s || old->pinned != new->pinned;
}

static void put_side(struct writer *out, const char *key, struct dispatch *dispatch, int32_t trip)
{
    if (trip >= dispatch_network(dispatch)->trip_count) {
        put_text(out, key, NULL);
        return;
    }
    open_object(out, key);
    put_trip_live(out, dispatch, trip);
    close_object(out);
}

static void put_differing_trips(struct writer *out, struct dispatch *before, struct dispatch *after)
{
    const struct network *network = dispatch_network(after);
    open_array(out, "trips");
    for (int32_t trip = 0; trip < network->trip_count; trip++) {
        if (!trip_differs(before, after, trip))
            continue;
        open_object(out, NULL);
        put_text(out, "trip_id", network->trips[trip].id);
        put_trip_timetable(out, after, trip);
        put_side(out, "before", before, trip);
        put_side(out, "after", after, trip);
        close_object(out);
    }
    close_array(out);
}

void put_what_if(struct writer *out, const struct day_view *before, struct dispatch *after)
{
    put_flag(out, "what_if", true);
    put_differing_trips(out, before->dispatch, after);
    open_array(out, "decisions");
    for (int32_t index = 0; index < dispatch_decision_count(after); index++)
        if (index >= dispatch_decision_count(before->dispatch) ||
            dispatch_decision(before->dispatch, index)->state != dispatch_decision(after, index)->state)
            put_decision(out, after, index);
    close_array(out);
    put_outlook(out, "before", before->dispatch);
    put_outlook(out, "after", after);
}
