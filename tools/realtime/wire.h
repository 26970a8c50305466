/* Short names for what protoc-c generates from schema/gtfs_realtime.proto. */
#pragma once

#include "realtime/gtfs_realtime.pb-c.h"

typedef TransitRealtime__FeedMessage wire_feed;
typedef TransitRealtime__FeedHeader wire_header;
typedef TransitRealtime__FeedEntity wire_entity;
typedef TransitRealtime__TripUpdate wire_update;
typedef TransitRealtime__TripDescriptor wire_trip;
typedef TransitRealtime__VehicleDescriptor wire_vehicle;
typedef TransitRealtime__StopTimeUpdate wire_stop;
typedef TransitRealtime__StopTimeEvent wire_event;

#define FEED_IS(kind) TRANSIT_REALTIME__FEED_HEADER__INCREMENTALITY__##kind
#define TRIP_IS(kind) TRANSIT_REALTIME__TRIP_DESCRIPTOR__SCHEDULE_RELATIONSHIP__##kind
#define STOP_IS(kind) TRANSIT_REALTIME__STOP_TIME_UPDATE__SCHEDULE_RELATIONSHIP__##kind
