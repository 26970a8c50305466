#include "cli/dispatching/watch.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/meter.h"
#include "cli/dispatching/session.h"
#include "cli/dispatching/values.h"
#include "cli/output.h"

enum {
    FRAME_MS = 250
};

enum face {
    FACE_SCREEN,
    FACE_LINES,
    FACE_BRIEF,
    FACE_JSON,
};

static volatile sig_atomic_t interrupted;

static void on_signal(int number)
{
    (void)number;
    interrupted = true;
}

static enum face choose_face(const struct arguments *arguments)
{
    const char *terminal = getenv("TERM");
    if (option_given(arguments, "json"))
        return FACE_JSON;
    if (option_given(arguments, "brief"))
        return FACE_BRIEF;
    bool capable = isatty(STDOUT_FILENO) && terminal && strcmp(terminal, "dumb") != 0;
    return capable && !option_given(arguments, "plain") ? FACE_SCREEN : FACE_LINES;
}

static void print_as_json(const struct notice *notice)
{
    if (notice->kind == NOTICE_SNAPSHOTS)
        print_json(json_pack("{ss sO}", "type", "snapshots", "snapshots", notice->json));
    else if (notice->kind == NOTICE_SILENCE)
        print_json(json_pack("{ss}", "type", "silence"));
    else if (notice->kind == NOTICE_PUBLICATION)
        print_json(json_incref(notice->json));
}

static void take_notice(struct mirror *mirror, const struct notice *notice, enum face face)
{
    if (face == FACE_JSON) {
        print_as_json(notice);
        return;
    }
    if (face != FACE_SCREEN)
        print_news(mirror, notice, face == FACE_BRIEF);
    if (notice->kind == NOTICE_SNAPSHOTS)
        mirror_load(mirror, notice->json);
    else if (notice->kind == NOTICE_PUBLICATION)
        mirror_apply(mirror, notice->json);
    else if (notice->kind == NOTICE_SILENCE)
        mirror->silent = true;
}

static bool follow(struct subscription *subscription, enum face face, const char *depot_id, double end_s,
                   layover_error *error)
{
    struct mirror mirror = {0};
    double next_frame_s = 0;
    bool worked = true;
    while (worked && !interrupted && monotonic_seconds() < end_s && !ferror(stdout)) {
        struct notice notice;
        worked = subscription_next(subscription, FRAME_MS, &notice, error);
        if (worked && !interrupted)
            take_notice(&mirror, &notice, face);
        json_decref(notice.json);
        if (face == FACE_SCREEN && monotonic_seconds() >= next_frame_s) {
            screen_draw(&mirror, depot_id);
            next_frame_s = monotonic_seconds() + FRAME_MS / 1000.0;
        }
        fflush(stdout);
    }
    mirror_free(&mirror);
    return worked;
}

static bool watch_until(struct client *client, const struct arguments *arguments, double end_s, layover_error *error)
{
    const char *depot_id = option_text(arguments, "depot");
    struct subscription *subscription = subscription_open(client, depot_id, error);
    if (!subscription)
        return false;
    enum face face = choose_face(arguments);
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_signal}, NULL);
    sigaction(SIGTERM, &(struct sigaction){.sa_handler = on_signal}, NULL);
    if (face == FACE_SCREEN)
        screen_enter();
    bool worked = follow(subscription, face, depot_id, end_s, error);
    if (face == FACE_SCREEN)
        screen_leave();
    fflush(stdout);
    subscription_close(subscription);
    return worked;
}

static bool run_watch(const struct arguments *arguments, layover_error *error)
{
    double seconds = INFINITY;
    struct session session = {0};
    bool worked = option_number(arguments, "seconds", 0.1, 1e9, &seconds, error) &&
                  session_open(&session, arguments, error) &&
                  watch_until(session.client, arguments, monotonic_seconds() + seconds, error);
    session_close(&session);
    return worked;
}

static const struct option_spec watch_options[] = {
    DEPOT_OPTION,
    {"plain", NULL, "print a line for each piece of news, also on a terminal"},
    {"brief", NULL, "the same, for decisions and alarms only"},
    {"seconds", "N", "stop after this long"},
    {0},
};

const struct command watch_command = {
    .name = "watch",
    .group = GROUP_LIVE,
    .summary = "Follow the plan as it changes",
    .details = "On a terminal it shows a board: what needs attention, the latest decisions and the next departures.\n"
               "Elsewhere it prints lines, and with --json one object a line. It catches up by itself after a gap or\n"
               "a restart of the daemon.",
    .example = "layover watch --depot north --config layover.yaml",
    .options = watch_options,
    .run = run_watch,
};
