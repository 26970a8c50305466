/* The records that snapshots, publications and "what if" share. Private to this folder. */
#pragma once

#include "formats/messages/views.h"

/* These add members to an open object. */
void put_trip_timetable(struct writer *out, struct dispatch *dispatch, int32_t trip);
void put_trip_live(struct writer *out, struct dispatch *dispatch, int32_t trip);

/* These add a whole object. */
void put_trip(struct writer *out, struct dispatch *dispatch, int32_t trip, bool with_timetable);
void put_vehicle(struct writer *out, const struct dispatch *dispatch, int32_t bus);
void put_decision(struct writer *out, const struct dispatch *dispatch, int32_t index);
void put_outlook(struct writer *out, const char *key, struct dispatch *dispatch);
