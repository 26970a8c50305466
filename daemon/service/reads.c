#include "service/reads.h"

#include "base/meter.h"
#include "service/service.h"

/* Under a flood some re-plan is always under way. */
#define LONGEST_WAIT_FOR_REPLANS_S 1.0

enum {
    COMMIT_NOT_KNOWN = -1
};

void reads_add(struct service *service, struct call *call)
{
    call->waiting_since_s = monotonic_seconds();
    call->awaited_commit = has_external_clock(service) ? commits_covering_now(service) : COMMIT_NOT_KNOWN;
    STAILQ_INSERT_TAIL(&service->inbox.reading, call, link);
}

static void write_reply(struct service *service, struct call *call, const struct day *day, int32_t depot)
{
    struct writer reply = {0};
    struct day_view view = day_view(day);
    reply_open(&reply, call->request.id);
    if (call->request.kind == REQUEST_DECISIONS) {
        put_decisions(&reply, &view, depot, call->request.decisions);
    } else {
        struct status status = {0};
        put_snapshot(&reply, status_take(service, &status), &view, depot);
        status_free(&status);
    }
    call_reply(service, call, &reply);
}

static void answer(struct service *service, struct call *call)
{
    layover_error error;
    const char *depot_id = call->request.depot_id;
    const struct day *day = days_asked_for(service, call->request.date, &error);
    int32_t depot = day ? names_find(&dispatch_network(day->durable)->depot_ids, depot_id) : NONE;
    if (!day)
        call_refuse(service, call, CODE_NO_DAY, "%s", error.message);
    else if (depot_id && depot == NONE)
        call_refuse(service, call, CODE_REFUSED, "unknown depot \"%s\"", depot_id);
    else if (!sockets_have_room(&service->sockets, call))
        call_refuse(service, call, CODE_BUSY, "busy: too many replies are still unread");
    else
        write_reply(service, call, day, depot);
}

void reads_tend(struct service *service)
{
    struct call *call = STAILQ_FIRST(&service->inbox.reading);
    if (!call || (days_are_missing(service) && !days_current(service)))
        return;
    if (call->awaited_commit == COMMIT_NOT_KNOWN) {
        if (replans_are_under_way(service) && monotonic_seconds() - call->waiting_since_s < LONGEST_WAIT_FOR_REPLANS_S)
            return;
        int64_t commit = commits_covering_now(service);
        for (struct call *later = call; later; later = STAILQ_NEXT(later, link))
            later->awaited_commit = commit;
    }
    /* A disk that hangs must not take the last plan away from the consoles. */
    if (service->commits.ended < call->awaited_commit && !service->alarms.messages[ALARM_STORAGE_SLOW])
        return;
    answer(service, call_queue_take(&service->inbox.reading));
    if (!STAILQ_EMPTY(&service->inbox.reading))
        service_wake_in(service, 0);
}
