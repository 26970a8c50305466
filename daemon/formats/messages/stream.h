/* Publications: their topics, their numbers and their contents. */
#pragma once

#include "formats/messages/views.h"

/* What every subscriber takes, beside its depot's topic. */
#define COMMON_TOPIC "all/"

/* "depot/ID/". No depot's topic starts with another's. The caller frees it. */
char *depot_topic(const char *depot_id);

typedef void (*stream_sender)(void *context, const char *topic, const char *json, size_t length);

struct stream;

/* The first publication is numbered last_seq + 1. `run` is copied. */
struct stream *stream_new(const char *run, int64_t last_seq, stream_sender send, void *context);
void stream_free(struct stream *stream);
int64_t stream_seq(const struct stream *stream);

/* Says that the day is there to be fetched. Call it before the day's first stream_changes, and again if the day is
 * replaced by one with another timetable. */
void stream_day_opened(struct stream *stream, const struct day_view *day);
void stream_day_closed(struct stream *stream, int32_t date);
/* One publication for each depot that `news` touches. Any part of the news may be given, in any order. */
void stream_changes(struct stream *stream, const struct day_view *day, const struct news *news);
/* Takes a number like any other publication. daemon->seq and daemon->run are not read. */
void stream_heartbeat(struct stream *stream, const struct daemon_view *daemon);
