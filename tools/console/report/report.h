/* The replay report: one HTML file that needs nothing else. */
#pragma once

#include "replay/simulate.h"

/* Everything is borrowed. The order of the replays does not matter. */
struct report {
    const char *network_name;
    /* The same days under one policy or several, each replayed with keep_day. Those of one `kind` and buffer make a
     * column. The headline sets REPLAY_DYNAMIC against REPLAY_FEED, or without that against REPLAY_STATIC. */
    const struct replay *replays;
    int32_t replay_count;
    /* Optional: the same days again at other change costs, fleets or lead times. Only `policy` and `figures` are
     * read. Those that agree in all three settings make one point of the trade-off charts. */
    const struct replay *trade_offs;
    int32_t trade_off_count;
};

bool report_write(const struct report *report, const char *path, layover_error *error);
