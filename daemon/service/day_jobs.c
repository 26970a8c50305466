#include "service/day_jobs.h"

#include <stdlib.h>
#include <string.h>

#include "base/meter.h"
#include "dispatch/memory.h"
#include "formats/files/times.h"
#include "service/opening.h"
#include "service/service.h"

enum {
    RETRY_AFTER_S = 30
};

struct day_job {
    struct job job;
    struct opening opening;
    struct network *network; /* to renew scenarios for */
    struct scenarios *scenarios;
    bool worked;
    layover_error error;
};

static struct day_job *new_job(struct service *service, int32_t date, struct job job)
{
    struct day_job *own = NEW(struct day_job, 1);
    int64_t now_posix_s = service->clock.now_posix_s;
    own->job = job;
    own->opening =
        (struct opening){.settings = service->settings,
                         .date = date,
                         .now_s = service_time_from_posix(date, now_posix_s),
                         .only_if_running = date < service_date_at(now_posix_s) && date != service->clock.anchor_date,
                         .stopping = &service->stopping,
                         .copied_until = service->days.copied_until,
                         .timetable_end = NO_DATE};
    return own;
}

static void note_files(struct service *service, const struct opening *opening)
{
    service->days.copied_until = opening->copied_until;
    if (opening->files_fault.status) {
        alarm_raise(&service->alarms, ALARM_FILES, "%s; the daemon goes on with what the database holds",
                    opening->files_fault.message);
    } else {
        alarm_clear(&service->alarms, ALARM_FILES);
        service->days.timetable_end = opening->timetable_end;
    }
}

static void add_day(struct service *service, const struct opening *opening)
{
    struct days *days = &service->days;
    struct day *day = day_new(&opening->stored, opening->dispatch);
    day->has_events = opening->has_events;
    day->scenarios_outdated = opening->resumed;
    day->without_timetable = opening->without_timetable;
    int32_t index = days->count;
    (void)APPEND(days->open, days->count, days->capacity);
    for (; index > 0 && days->open[index - 1]->date > day->date; index--)
        days->open[index] = days->open[index - 1];
    days->open[index] = day;
    log_line(LOG_INFO, "%s %s: %d trips, %d buses", opening->resumed ? "resumed" : "opened", date_text(day->date).text,
             dispatch_network(day->durable)->trip_count, dispatch_bus_count(day->durable));
    publisher_day_opened(service, day);
    clock_day_opened(service, day);
    service->commits.prune_due = true;
}

static void no_longer_want(struct days *days, int32_t date)
{
    int32_t kept = 0;
    for (int32_t w = 0; w < days->wanted_count; w++)
        if (days->wanted[w] != date)
            days->wanted[kept++] = days->wanted[w];
    days->wanted_count = kept;
}

static void opening_failed(struct service *service, const struct day_job *job)
{
    struct short_text date = date_text(job->opening.date);
    /* A past day must not stand in today's way. */
    if (job->opening.only_if_running) {
        log_line(LOG_WARNING, "%s is left as it is: %s", date.text, job->error.message);
        no_longer_want(&service->days, job->opening.date);
    } else if (service->phase == PHASE_STARTING && !service->days.count) {
        log_line(LOG_ERR, "%s", job->error.message);
        service->exit_status = EXIT_FAILURE;
    } else {
        alarm_raise(&service->alarms, ALARM_DAY_NOT_OPENED, "%s could not be opened: %s", date.text,
                    job->error.message);
        service->days.retry_s = monotonic_seconds() + RETRY_AFTER_S;
        clock_day_not_opened(service);
    }
}

static void run_opening(struct job *job)
{
    struct day_job *own = (struct day_job *)job;
    own->worked = open_day(&own->opening, &own->error);
}

static void opening_done(struct job *job, struct service *service)
{
    struct day_job *own = (struct day_job *)job;
    if (service->stopping) {
        dispatch_free(own->opening.dispatch);
    } else if (own->worked) {
        no_longer_want(&service->days, own->opening.date);
        service->days.retry_s = 0;
        alarm_clear(&service->alarms, ALARM_DAY_NOT_OPENED);
        note_files(service, &own->opening);
        if (own->opening.dispatch)
            add_day(service, &own->opening);
    } else {
        opening_failed(service, own);
    }
    free(own);
}

void start_opening(struct service *service)
{
    struct day_job *job =
        new_job(service, service->days.wanted[0], (struct job){.run = run_opening, .done = opening_done});
    job->opening.say_notes = service->days.say_notes && !job->opening.only_if_running;
    service->days.say_notes &= !job->opening.say_notes;
    workers_submit(service->workers, LANE_FILES, &job->job);
}

static void run_renewal(struct job *job)
{
    struct day_job *own = (struct day_job *)job;
    own->worked = renew_scenarios(&own->opening, own->network, &own->scenarios, &own->error);
}

static void renewal_done(struct job *job, struct service *service)
{
    struct day_job *own = (struct day_job *)job;
    struct day *day = days_find(service, own->opening.date);
    if (own->worked)
        note_files(service, &own->opening);
    else
        log_line(LOG_WARNING, "%s keeps its scenarios: %s", date_text(own->opening.date).text, own->error.message);
    if (own->scenarios && day && !service->stopping) {
        dispatch_set_scenarios(day->working, own->scenarios);
        day_journal(service, day, (struct journal_entry){.kind = ENTRY_SCENARIOS, .scenarios = own->scenarios});
    } else {
        scenarios_free(own->scenarios);
    }
    network_free(own->network);
    free(own);
}

void start_renewing_scenarios(struct service *service, struct day *day)
{
    struct day_job *job = new_job(service, day->date, (struct job){.run = run_renewal, .done = renewal_done});
    job->network = network_copy(dispatch_network(day->working));
    day->scenarios_outdated = false;
    workers_submit(service->workers, LANE_FILES, &job->job);
}
