/* Changes that wait for a dispatcher's answer. */
#include "dispatch/state.h"

static int32_t expected_late_s(struct dispatch *day, int32_t trip)
{
    return trip == NONE ? 0 : dispatch_trip(day, trip)->departure_s - day->network->trips[trip].departure_s;
}

static void list_moves(const struct dispatch *day, const struct change *change, struct decision *decision)
{
    int32_t capacity = 0;
    for (const struct duty *duty = change->duties; duty < change->duties + change->duty_count; duty++)
        for (int32_t n = 0; n < duty->task_count; n++) {
            int32_t trip = duty->tasks[n].trip;
            if (day->runs[trip].bus != duty->bus)
                *APPEND(decision->moves, decision->move_count, capacity) =
                    (struct trip_move){trip, day->runs[trip].bus, duty->bus};
        }
}

void propose(struct dispatch *day, struct ruling *ruling, const struct change *change)
{
    struct decision *decision = &ruling->decision;
    decision->state = DECISION_PROPOSED;
    decision->expires_s = day->now_s + day->policy.proposal_life_s;
    list_moves(day, change, decision);
    /* Once a trip has left with its old bus there is nothing to accept. */
    for (int32_t n = 0; n < decision->move_count; n++)
        if (decision->moves[n].from_bus != NONE)
            decision->expires_s =
                min32(decision->expires_s, max32(dispatch_trip(day, decision->moves[n].trip)->departure_s,
                                                 day->now_s + day->policy.period_s));
    ruling->proposal = change_copy(change);
    ruling->promised_late_s = expected_late_s(day, change->saved_trip);
    index_set_add(&day->proposals, decision->number - 1);
}

static bool involves(const struct change *change, int32_t bus)
{
    for (int32_t n = 0; n < change->duty_count; n++)
        if (change->duties[n].bus == bus)
            return true;
    return false;
}

static bool is_overtaken(struct dispatch *day, const struct ruling *ruling)
{
    const struct decision *decision = &ruling->decision;
    if (day->now_s > decision->expires_s)
        return true;
    for (int32_t n = 0; n < decision->move_count; n++)
        if (day->runs[decision->moves[n].trip].progress != OPEN)
            return true;
    return false;
}

void expire_proposals(struct dispatch *day, int32_t bus)
{
    for (int32_t n = day->proposals.count - 1; n >= 0; n--) {
        struct ruling *ruling = &day->rulings[day->proposals.items[n]];
        if (ruling->decision.state == DECISION_PROPOSED &&
            (involves(&ruling->proposal, bus) || is_overtaken(day, ruling)))
            close_ruling(day, ruling, DECISION_EXPIRED, NULL);
        if (ruling->decision.state != DECISION_PROPOSED)
            index_set_remove_at(&day->proposals, n);
    }
}

void withdraw_needless_proposals(struct dispatch *day)
{
    for (int32_t n = 0; n < day->proposals.count; n++) {
        struct ruling *ruling = &day->rulings[day->proposals.items[n]];
        if (ruling->promised_late_s > 0 && expected_late_s(day, ruling->decision.saved_trip) == 0)
            close_ruling(day, ruling, DECISION_EXPIRED, NULL);
    }
    expire_proposals(day, NONE);
}

bool bus_awaits_answer(const struct dispatch *day, int32_t bus)
{
    for (int32_t n = 0; n < day->proposals.count; n++)
        if (involves(&day->rulings[day->proposals.items[n]].proposal, bus))
            return true;
    return false;
}

/* The proposal to answer. NULL with `outcome` set if it is not open to that answer. */
static struct ruling *open_proposal(struct dispatch *day, int32_t number, enum decision_state answer,
                                    enum event_outcome *outcome, layover_error *error)
{
    static const char *const fates[] = {
        [DECISION_APPLIED] = "was never a proposal", [DECISION_ACCEPTED] = "has been accepted",
        [DECISION_REJECTED] = "has been rejected",   [DECISION_EXPIRED] = "has expired",
        [DECISION_UNDONE] = "has been undone",
    };
    if (number < 1 || number > day->ruling_count) {
        *outcome = refuse_event(error, "there is no proposal %d", number);
        return NULL;
    }
    struct ruling *ruling = &day->rulings[number - 1];
    enum decision_state state = ruling->decision.state;
    if (state == DECISION_PROPOSED)
        return ruling;
    *outcome = state == answer ? EVENT_IGNORED : refuse_event(error, "decision %d %s", number, fates[state]);
    return NULL;
}

enum event_outcome on_accept(struct dispatch *day, const struct event *event, layover_error *error)
{
    enum event_outcome outcome = EVENT_APPLIED;
    struct ruling *ruling = open_proposal(day, event->number, DECISION_ACCEPTED, &outcome, error);
    if (!ruling)
        return outcome;
    struct change change = change_copy(&ruling->proposal);
    layover_error cause;
    change_catch_up(day, &change);
    if (changes_are_valid(day, &change, 1, &cause)) {
        close_ruling(day, ruling, DECISION_ACCEPTED, event->by);
        apply_change(day, &change, day->now_s, &ruling->decision);
        for (int32_t n = 0; n < change.duty_count; n++)
            replan_at_once(day, change.duties[n].depot);
    } else {
        outcome = refuse_event(error, "proposal %d no longer fits: %s", event->number, cause.message);
    }
    change_free(&change);
    return outcome;
}

enum event_outcome on_reject(struct dispatch *day, const struct event *event, layover_error *error)
{
    enum event_outcome outcome = EVENT_APPLIED;
    struct ruling *ruling = open_proposal(day, event->number, DECISION_REJECTED, &outcome, error);
    if (!ruling)
        return outcome;
    ban_moves(day, &ruling->decision);
    for (int32_t n = 0; n < ruling->proposal.duty_count; n++)
        replan_at_once(day, ruling->proposal.duties[n].depot);
    close_ruling(day, ruling, DECISION_REJECTED, event->by);
    return EVENT_APPLIED;
}
