#include "service/supervisor.h"

#include <string.h>
#include <systemd/sd-daemon.h>

#include "base/meter.h"
#include "service/service.h"

void supervisor_start(struct supervisor *supervisor)
{
    uint64_t limit_us;
    if (sd_watchdog_enabled(0, &limit_us) > 0)
        supervisor->ping_every_s = (double)limit_us / 1e6 / 3;
}

static void describe(const struct service *service, char *text, size_t size)
{
    struct alarm alarms[ALARM_COUNT];
    const struct day *day = days_current(service);
    if (alarms_list(&service->alarms, alarms))
        snprintf(text, size, "Alarm %s: %s", alarms[0].name, alarms[0].message);
    else if (day)
        snprintf(text, size, "Dispatching %s", date_text(day->date).text);
    else
        snprintf(text, size, "Opening the day");
    /* A line end would begin another assignment. */
    text[strcspn(text, "\n")] = '\0';
}

void supervisor_ready(struct service *service)
{
    if (service->phase == PHASE_SERVING)
        sd_notify(0, "READY=1");
}

void supervisor_reloading(void)
{
    sd_notify(0, "RELOADING=1");
}

void supervisor_stopping(void)
{
    sd_notify(0, "STOPPING=1");
}

static void tell_status(struct service *service)
{
    struct supervisor *supervisor = &service->supervisor;
    char status[sizeof supervisor->status];
    describe(service, status, sizeof status);
    if (strcmp(status, supervisor->status) != 0)
        sd_notifyf(0, "STATUS=%s", status);
    memcpy(supervisor->status, status, sizeof status);
    /* A large network's first plan can take minutes. */
    if (service->phase == PHASE_STARTING)
        sd_notify(0, "EXTEND_TIMEOUT_USEC=30000000");
}

void supervisor_tend(struct service *service)
{
    struct supervisor *supervisor = &service->supervisor;
    double now_s = monotonic_seconds();
    if (now_s >= supervisor->next_status_s) {
        supervisor->next_status_s = now_s + 1;
        tell_status(service);
    }
    if (supervisor->ping_every_s == 0 || replans_are_hopeless(service))
        return;
    if (now_s >= supervisor->next_ping_s) {
        supervisor->next_ping_s = now_s + supervisor->ping_every_s;
        sd_notify(0, "WATCHDOG=1");
    }
    service_wake_in(service, supervisor->next_ping_s - now_s);
}
