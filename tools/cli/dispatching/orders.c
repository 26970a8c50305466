/* The commands that send one update. They differ only in which field each operand fills. */
#include <math.h>
#include <pwd.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/error.h"
#include "cli/dispatching/describe.h"
#include "cli/dispatching/session.h"
#include "cli/output.h"
#include "formats/files/times.h"
#include "formats/messages/records.h"

static bool set_operand(json_t *message, const char *field, const char *text, layover_error *error)
{
    if (strcmp(field, "number") == 0) {
        int64_t number;
        if (!parse_whole(text + (*text == '#'), 1, INT32_MAX, &number))
            return refuse(error, "\"%s\" is not a decision's number; `layover decisions` lists them", text);
        return json_object_set_new(message, field, json_integer(number)) == 0;
    }
    if (strcmp(field, "delay_s") == 0) {
        double minutes;
        if (!parse_decimal(text, &minutes) || fabs(minutes) * 60 > DAY_SECONDS)
            return refuse(error, "\"%s\" is not a number of minutes within a day", text);
        return json_object_set_new(message, field, json_integer(lround(minutes * 60))) == 0;
    }
    return message_set(message, field, text, error);
}

static const char *who_decides(const struct arguments *arguments)
{
    if (option_given(arguments, "by"))
        return option_text(arguments, "by");
    const struct passwd *user = getpwuid(getuid());
    return user ? user->pw_name : NULL;
}

static bool fill_update(json_t *message, const struct arguments *arguments, const char *const *fields,
                        layover_error *error)
{
    for (int n = 0; n < arguments->operand_count; n++)
        if (!set_operand(message, fields[n], arguments->operands[n], error))
            return false;
    if (option_given(arguments, "what-if"))
        json_object_set_new(message, "what_if", json_true());
    return message_set(message, "by", who_decides(arguments), error) &&
           message_set(message, "from_stop", option_text(arguments, "at"), error) &&
           message_set(message, "time", option_text(arguments, "time"), error) &&
           message_set(message, "route_id", option_text(arguments, "route"), error);
}

/* The update has gone through, so failing to fetch its decision is no failure. */
static void print_outcome(const struct session *session, const json_t *reply, long long number)
{
    if (text_is(reply, "outcome", "ignored")) {
        print_text("Nothing changed: that was known already.\n");
        return;
    }
    layover_error error;
    json_t *list = NULL;
    if (number)
        list = client_ask(session->client,
                          json_pack("{ss ss sI}", "type", "decisions", "service_date", text_at(reply, "service_date"),
                                    "after", (json_int_t)number - 1),
                          session->timeout_ms, &error);
    const json_t *decision = json_array_get(json_object_get(list, "decisions"), 0);
    if (decision)
        print_decision(decision, minute_at(list, "now").text);
    else
        print_text("Done.\n");
    json_decref(list);
}

static bool send_update(const struct arguments *arguments, enum event_kind kind, const char *const *fields,
                        layover_error *error)
{
    struct session session = {0};
    json_t *message = json_pack("{ss}", "type", event_type_name(kind)), *reply = NULL;
    if (fill_update(message, arguments, fields, error) && session_open(&session, arguments, error))
        reply = session_ask(&session, arguments, json_incref(message), error);
    bool worked = reply != NULL;
    long long added = whole_at(reply, "decision");
    if (worked && option_given(arguments, "json"))
        print_json(json_incref(reply));
    else if (worked && option_given(arguments, "what-if"))
        print_what_if(reply);
    else if (worked)
        print_outcome(&session, reply, added ? added : whole_at(message, "number"));
    json_decref(message);
    json_decref(reply);
    session_close(&session);
    return worked;
}

// clang-format off
#define ORDER_OPTIONS \
    {"what-if", NULL, "show the effect, and change nothing"}, \
    {"by", "NAME", "who decided, for the journal (default: your login name)"}, \
    DAY_OPTION, TIMEOUT_OPTION, {0}
#define PLACE_OPTIONS \
    {"at", "STOP", "where it is (default: its depot)"}, \
    {"time", "TIME", "from when it can work (default: now)"}

/* Defines `name`, which sends `kind` with its operands in the fields that follow. */
#define SENDER(name, kind, ...) \
    static bool name(const struct arguments *arguments, layover_error *error) \
    { \
        return send_update(arguments, kind, (const char *const[]){__VA_ARGS__}, error); \
    }

SENDER(run_delay, EVENT_DELAY, "trip_id", "delay_s")
SENDER(run_pin, EVENT_PIN, "trip_id", "vehicle_id")
SENDER(run_unpin, EVENT_UNPIN, "trip_id")
SENDER(run_swap, EVENT_SWAP, "trip_id", "vehicle_id")
SENDER(run_undo, EVENT_UNDO, "number")
SENDER(run_accept, EVENT_ACCEPT, "number")
SENDER(run_reject, EVENT_REJECT, "number")
SENDER(run_cancel, EVENT_CANCEL, "trip_id")
SENDER(run_restore, EVENT_RESTORE, "trip_id")
SENDER(run_add_trip, EVENT_ADD_TRIP, "trip_id", "from_stop", "departure", "to_stop", "arrival")
SENDER(run_retime, EVENT_RETIME, "trip_id", "departure", "arrival")
SENDER(run_breakdown, EVENT_VEHICLE_OUT, "vehicle_id")
SENDER(run_return, EVENT_VEHICLE_IN, "vehicle_id")
SENDER(run_spare, EVENT_VEHICLE_ADD, "vehicle_id")

static const struct option_spec order_options[] = {ORDER_OPTIONS};
static const struct option_spec return_options[] = {PLACE_OPTIONS, ORDER_OPTIONS};
static const struct option_spec spare_options[] = {
    {"depot", "ID", "its depot; needed if there are several"}, PLACE_OPTIONS, ORDER_OPTIONS};
static const struct option_spec add_trip_options[] = {
    {"route", "ID", "its route"}, {"depot", "ID", "the only depot that may run it"}, ORDER_OPTIONS};

const struct command delay_command = {
    "delay", GROUP_DISPATCHING, "TRIP MINUTES", 2, 2,
    "Report how late a trip will reach its last stop", NULL,
    "layover delay 4-0730 12 --config layover.yaml", order_options, run_delay};
const struct command pin_command = {
    "pin", GROUP_DISPATCHING, "TRIP BUS", 2, 2,
    "Give a trip to a bus, whatever the re-plans say",
    "A pin outlasts every re-plan and restart. One that the bus cannot keep is refused, with the reason.",
    "layover pin 4-0830 7 --by Control --config layover.yaml", order_options, run_pin};
const struct command unpin_command = {
    "unpin", GROUP_DISPATCHING, "TRIP", 1, 1,
    "Let the re-plans move a pinned trip again", NULL,
    "layover unpin 4-0830 --config layover.yaml", order_options, run_unpin};
const struct command swap_command = {
    "swap", GROUP_DISPATCHING, "TRIP BUS", 2, 2,
    "Swap the work of two buses, from a trip on",
    "BUS takes TRIP and the trips that follow it, and the trip's own bus takes what BUS had left.",
    "layover swap 4-0830 7 --what-if --config layover.yaml", order_options, run_swap};
const struct command undo_command = {
    "undo", GROUP_DISPATCHING, "[NUMBER]", 0, 1,
    "Take back a decision, or the latest order", NULL,
    "layover undo 12 --config layover.yaml", order_options, run_undo};
const struct command accept_command = {
    "accept", GROUP_DISPATCHING, "NUMBER", 1, 1,
    "Accept a proposal", NULL,
    "layover accept 12 --config layover.yaml", order_options, run_accept};
const struct command reject_command = {
    "reject", GROUP_DISPATCHING, "NUMBER", 1, 1,
    "Reject a proposal, so that it does not come back", NULL,
    "layover reject 12 --config layover.yaml", order_options, run_reject};
const struct command cancel_command = {
    "cancel", GROUP_DISPATCHING, "TRIP", 1, 1,
    "Cancel a trip", NULL,
    "layover cancel 4-0830 --what-if --config layover.yaml", order_options, run_cancel};
const struct command restore_command = {
    "restore", GROUP_DISPATCHING, "TRIP", 1, 1,
    "Run a cancelled trip after all", NULL,
    "layover restore 4-0830 --config layover.yaml", order_options, run_restore};
const struct command add_trip_command = {
    "add-trip", GROUP_DISPATCHING, "TRIP FROM_STOP DEPARTURE TO_STOP ARRIVAL", 5, 5,
    "Add an extra trip to the day", NULL,
    "layover add-trip match-1 stadium 21:50 station 22:15 --config layover.yaml", add_trip_options, run_add_trip};
const struct command retime_command = {
    "retime", GROUP_DISPATCHING, "TRIP DEPARTURE [ARRIVAL]", 2, 3,
    "Give a trip new times", "Without ARRIVAL, the trip keeps its running time.",
    "layover retime 4-0830 08:40 --config layover.yaml", order_options, run_retime};
const struct command breakdown_command = {
    "breakdown", GROUP_DISPATCHING, "BUS", 1, 1,
    "Take a bus out of service, also in mid-trip", NULL,
    "layover breakdown 7 --config layover.yaml", order_options, run_breakdown};
const struct command return_command = {
    "return", GROUP_DISPATCHING, "BUS", 1, 1,
    "Put a bus back in service", NULL,
    "layover return 7 --at station --time 10:30 --config layover.yaml", return_options, run_return};
const struct command spare_command = {
    "spare", GROUP_DISPATCHING, "[BUS]", 0, 1,
    "Add a spare bus to the day's fleet", "Without BUS, it gets the next free name.",
    "layover spare 901 --depot north --config layover.yaml", spare_options, run_spare};
// clang-format on
