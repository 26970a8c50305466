/* The day's list of decisions. */
#include <ctype.h>
#include <stdlib.h>

#include "dispatch/state.h"

struct ruling *add_ruling(struct dispatch *day, enum decision_kind kind, int32_t depot, char *reason, const char *by)
{
    reason[0] = (char)toupper((unsigned char)reason[0]);
    index_set_add(&day->new_decisions, day->ruling_count);
    struct ruling *ruling = APPEND(day->rulings, day->ruling_count, day->ruling_capacity);
    *ruling = (struct ruling){.decision = {.number = day->ruling_count,
                                           .kind = kind,
                                           .state = DECISION_APPLIED,
                                           .depot = depot,
                                           .made_s = day->now_s,
                                           .expires_s = NO_TIME,
                                           .reason = reason,
                                           .by = must_strdup(by),
                                           .saved_trip = NONE}};
    return ruling;
}

void close_ruling(struct dispatch *day, struct ruling *ruling, enum decision_state state, const char *by)
{
    struct decision *decision = &ruling->decision;
    decision->state = state;
    decision->can_undo = state == DECISION_ACCEPTED;
    /* Who gave an order stays on record; the undo is a decision with its own name. */
    if (by && !decision->by)
        decision->by = must_strdup(by);
    change_free(&ruling->proposal);
    index_set_add(&day->new_decisions, decision->number - 1);
}

void ruling_copy(struct ruling *copy, const struct ruling *ruling)
{
    *copy = *ruling;
    copy->decision.reason = must_strdup(ruling->decision.reason);
    copy->decision.by = must_strdup(ruling->decision.by);
    copy->decision.moves = COPY(ruling->decision.moves, ruling->decision.move_count);
    copy->proposal = change_copy(&ruling->proposal);
    copy->pins = COPY(ruling->pins, ruling->pin_count);
}

void ruling_free(struct ruling *ruling)
{
    free(ruling->decision.reason);
    free(ruling->decision.by);
    free(ruling->decision.moves);
    change_free(&ruling->proposal);
    free(ruling->pins);
}

void ban_moves(struct dispatch *day, const struct decision *decision)
{
    for (int32_t n = 0; n < decision->move_count; n++) {
        const struct trip_move *move = &decision->moves[n];
        bool first_of_run = n == 0 || move[-1].to_bus != move->to_bus || move[-1].from_bus != move->from_bus;
        if (move->to_bus != NONE && move->from_bus != NONE && first_of_run)
            *APPEND(day->bans, day->ban_count, day->ban_capacity) = (struct ban){move->trip, move->to_bus};
    }
}

int32_t dispatch_decision_count(const struct dispatch *day)
{
    return day->ruling_count;
}

const struct decision *dispatch_decision(const struct dispatch *day, int32_t index)
{
    return &day->rulings[index].decision;
}
