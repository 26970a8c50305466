/* Past days, rebuilt from the database. It is opened for each request, since it may not exist yet. */
#include <stdlib.h>

#include "base/error.h"
#include "console/console.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "formats/messages/views.h"
#include "store/days.h"

struct past_job {
    struct http_request *request;
    const char *database;
    int32_t date, time_s; /* NO_DATE lists the days */
    struct writer reply;
    bool worked;
    layover_error error;
};

static bool list_days(struct store *store, struct past_job *job)
{
    struct stored_day *days;
    int32_t count;
    if (!store_list_days(store, NO_DATE, NO_DATE, &days, &count, &job->error))
        return false;
    open_array(&job->reply, "dates");
    for (int32_t n = 0; n < count; n++)
        put_date(&job->reply, NULL, days[n].date);
    close_array(&job->reply);
    free(days);
    return true;
}

static bool rebuild_day(struct store *store, struct past_job *job)
{
    struct stored_day stored;
    if (!store_find_day(store, job->date, &stored, &job->error))
        return false;
    struct day_view day = {job->date, stored.start_posix_s, store_rebuild(store, job->date, job->time_s, &job->error)};
    if (!day.dispatch)
        return false;
    put_snapshot(&job->reply, NULL, &day, NONE);
    dispatch_free(day.dispatch);
    return true;
}

static void read_database(void *context)
{
    struct past_job *job = context;
    struct store *store = store_open(job->database, STORE_READ, &job->error);
    if (!store)
        return;
    open_object(&job->reply, NULL);
    put_flag(&job->reply, "ok", true);
    job->worked = job->date == NO_DATE ? list_days(store, job) : rebuild_day(store, job);
    close_object(&job->reply);
    store_close(store);
}

static void answer(void *context)
{
    struct past_job *job = context;
    if (job->worked)
        http_reply_bytes(job->request, "application/json", job->reply.text, job->reply.length);
    else
        http_reply_error(job->request, job->error.status == LAYOVER_ERROR_INPUT ? 404 : 503, job->error.message);
    free(job->reply.text);
    free(job);
}

static void ask_database(struct console *console, struct http_request *request, int32_t date, int32_t time_s)
{
    static const struct job_steps steps = {read_database, answer};
    struct past_job *job = NEW(struct past_job, 1);
    *job = (struct past_job){request, console->settings->database, .date = date, .time_s = time_s};
    if (job->database)
        error_set(&job->error, LAYOVER_ERROR_LIMIT, "too many past days are being read; try again");
    else
        error_set(&job->error, LAYOVER_ERROR_INPUT, "the console's settings name no database");
    if (!job->database || !worker_add(console->past, &steps, job))
        answer(job);
}

void serve_days(void *context, struct http_request *request)
{
    ask_database(context, request, NO_DATE, END_OF_DAY);
}

void serve_past(void *context, struct http_request *request)
{
    const char *date_given = http_parameter(request, "date"), *time_given = http_parameter(request, "time");
    int32_t date, time_s = END_OF_DAY;
    layover_error error;
    if (!date_given)
        http_reply_error(request, 400, "name the day, as in ?date=2026-03-02&time=08:00:00");
    else if (!parse_date(date_given, &date, &error) || (time_given && !parse_time(time_given, &time_s, &error)))
        http_reply_error(request, 400, error.message);
    else
        ask_database(context, request, date, time_s);
}
