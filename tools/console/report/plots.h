/* The report's figures as inline SVG, which needs no script and prints sharply. */
#pragma once

#include <stdio.h>

#include "console/report/tally.h"

enum trade_off_axis {
    AGAINST_CHANGES,
    AGAINST_BUSES,
};

/* The class that gives a policy its colour and its dashes in report.css. */
const char *policy_class(const struct outcome *policy);
/* A policy's marker and name, for a legend or a table's heading. */
void put_policy_key(FILE *out, const struct tally *tally, const struct outcome *policy);
void plot_hours(FILE *out, const struct tally *tally);
void plot_trade_off(FILE *out, const struct tally *tally, enum trade_off_axis axis);
