/* layover realtime: reads GTFS-realtime files, or polls a URL. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/error.h"
#include "base/numbers.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "dispatch/memory.h"
#include "realtime/fetch.h"
#include "realtime/relay.h"

enum {
    LONGEST_BACK_OFF_S = 300,
    LONGEST_RETRY_AFTER_S = 3600,
    REPORT_EVERY_S = 900
};

static volatile sig_atomic_t stop_wanted, reload_wanted;

/* All that a reload replaces. */
struct session {
    struct inputs inputs;
    struct calls *calls;
    struct client *client;
    struct fetcher *fetcher; /* when polling */
    int64_t network_stamp;
};

static const char *network_path(const struct arguments *arguments, const struct settings *settings)
{
    return option_given(arguments, "network") ? option_text(arguments, "network") : settings->network;
}

/* Changes when a new timetable is put in the old one's place. */
static int64_t network_stamp(const char *path)
{
    static const char *const parts[] = {"", "/trips.txt", "/stop_times.txt", "/trips.csv"};
    int64_t stamp = 0;
    for (size_t n = 0; n < COUNT_OF(parts); n++) {
        char *part = must_format("%s%s", path, parts[n]);
        struct stat file;
        if (stat(part, &file) == 0 && S_ISREG(file.st_mode))
            stamp += file.st_ctim.tv_sec * 1000 + file.st_ctim.tv_nsec / 1000000 + file.st_size;
        free(part);
    }
    return stamp;
}

static const char *first_source(const struct arguments *arguments, const struct settings *settings)
{
    return arguments->operand_count ? arguments->operands[0] : settings->realtime.url;
}

static bool session_open(struct session *session, const struct arguments *arguments, layover_error *error)
{
    *session = (struct session){0};
    if (!inputs_open(&session->inputs, arguments, option_text(arguments, "network"), error))
        return false;
    struct settings *settings = session->inputs.settings;
    const char *source = first_source(arguments, settings);
    if (!source)
        return refuse(error, "realtime needs a SOURCE, or the setting realtime.url");
    if (!source_timezone(session->inputs.source))
        print_note("the network has no time zone, so this machine's is used; the setting is \"timezone\"");
    session->network_stamp = network_stamp(network_path(arguments, settings));
    session->calls = calls_read(session->inputs.source, error);
    if (!session->calls || !settings_read_headers(settings, error))
        return false;
    if (option_given(arguments, "dry-run"))
        return true;
    session->client = client_open(settings, error);
    if (!session->client)
        return false;
    if (arguments->operand_count > 1 || !is_url(source) || option_given(arguments, "once"))
        return true;
    session->fetcher = fetcher_new(source, settings, &stop_wanted, error);
    return session->fetcher != NULL;
}

static void session_close(struct session *session)
{
    fetcher_free(session->fetcher);
    if (session->client)
        client_close(session->client);
    calls_free(session->calls);
    inputs_close(&session->inputs);
}

static void attach(struct relay *relay, const struct session *session)
{
    relay->settings = session->inputs.settings;
    relay->calls = session->calls;
    relay->client = session->client;
}

static bool relay_url(struct relay *relay, struct fetcher *fetcher, layover_error *error)
{
    struct text body = {0};
    enum fetch_outcome outcome = fetch(fetcher, &body, error);
    bool relayed =
        outcome == FETCH_FRESH ? relay_feed(relay, fetcher_host(fetcher), &body, error) : outcome == FETCH_UNCHANGED;
    if (!relayed)
        fetcher_forget(fetcher);
    text_free(&body);
    return relayed;
}

static bool relay_source(struct relay *relay, const char *source, layover_error *error)
{
    struct text bytes = {0};
    struct fetcher *fetcher = is_url(source) ? fetcher_new(source, relay->settings, &stop_wanted, error) : NULL;
    bool relayed = is_url(source)
                       ? fetcher && relay_url(relay, fetcher, error)
                       : bytes_read(source, (size_t)relay->settings->realtime.max_megabytes << 20, &bytes, error) &&
                             relay_feed(relay, source, &bytes, error);
    fetcher_free(fetcher);
    text_free(&bytes);
    return relayed;
}

static bool relay_once(struct relay *relay, const struct arguments *arguments, layover_error *error)
{
    if (!relay_source(relay, first_source(arguments, relay->settings), error))
        return false;
    for (int n = 1; n < arguments->operand_count; n++)
        if (!relay_source(relay, arguments->operands[n], error))
            return false;
    bool all_refused = relay->counts.refused && !relay->counts.applied && !relay->counts.ignored;
    relay_report(relay, relay->client && option_given(arguments, "json"));
    return !all_refused || refuse(error, "the daemon took none of the updates");
}

static void on_signal(int number)
{
    *(number == SIGHUP ? &reload_wanted : &stop_wanted) = 1;
}

/* Bad settings or a half-written timetable leave the old ones in use. */
static void reload(struct session *session, struct relay *relay, const struct arguments *arguments)
{
    struct session fresh;
    layover_error error = {.message = "realtime.url is no longer a URL"};
    reload_wanted = 0;
    session->network_stamp = network_stamp(network_path(arguments, session->inputs.settings));
    bool opened = session_open(&fresh, arguments, &error) && fresh.fetcher;
    session_close(opened ? session : &fresh);
    if (opened) {
        *session = fresh;
        attach(relay, session);
        print_note("read the settings and the timetable again");
    } else {
        print_note("keeping the old settings and timetable: %s", error.message);
    }
}

static void poll_until_stopped(struct session *session, struct relay *relay, const struct arguments *arguments)
{
    const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t n = 0; n < COUNT_OF(signals); n++)
        sigaction(signals[n], &(struct sigaction){.sa_handler = on_signal}, NULL);
    int64_t unreported_s = REPORT_EVERY_S;
    for (int failures = 0; !stop_wanted;) {
        if (reload_wanted || session->network_stamp != network_stamp(network_path(arguments, relay->settings)))
            reload(session, relay, arguments);
        layover_error error;
        int64_t interval_s = relay->settings->realtime.interval_s;
        failures = relay_url(relay, session->fetcher, &error) ? 0 : min32(failures + 1, 10);
        int64_t back_off_s = failures ? min64(interval_s << (failures - 1), LONGEST_BACK_OFF_S) : 0;
        int64_t wait_s =
            max64(max64(interval_s, back_off_s), min64(fetcher_retry_after_s(session->fetcher), LONGEST_RETRY_AFTER_S));
        if (failures && !stop_wanted)
            print_note("%s; trying again in %d s", error.message, (int)wait_s);
        if (!failures && unreported_s >= REPORT_EVERY_S) {
            relay_report(relay, false);
            unreported_s = 0;
        }
        unreported_s += failures ? REPORT_EVERY_S : wait_s;
        for (int64_t tick = 0; tick < wait_s * 4 && !stop_wanted && !reload_wanted; tick++)
            poll(NULL, 0, 250);
    }
    relay_report(relay, option_given(arguments, "json"));
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    struct session session;
    struct relay relay = {0};
    bool worked = session_open(&session, arguments, error);
    attach(&relay, &session);
    if (worked && session.fetcher)
        poll_until_stopped(&session, &relay, arguments);
    else if (worked)
        worked = relay_once(&relay, arguments, error);
    tracker_free(&relay.tracker);
    session_close(&session);
    return worked;
}

static const struct option_spec options[] = {
    {"network", "NETWORK", "the timetable that the feed goes with; without it, the settings' own"},
    {"dry-run", NULL, "read the source once and print the messages, one a line, instead of sending them"},
    {"once", NULL, "fetch a URL once instead of polling it"},
    {0},
};

const struct command realtime_command = {
    .name = "realtime",
    .group = GROUP_LIVE,
    .operands = "[SOURCE...]",
    .max_operands = INT32_MAX,
    .summary = "feed the daemon from GTFS-realtime TripUpdates",
    .details =
        "A SOURCE is a URL, which is polled until the program is stopped, or files, which are sent in order.\n"
        "Without one, it is the setting realtime.url. Put API keys in realtime.headers or realtime.headers_file.",
    .example = "layover realtime https://example.org/trip-updates.pb --config layover.yaml",
    .options = options,
    .run = run,
};
