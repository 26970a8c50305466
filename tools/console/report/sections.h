/* The parts of the report's page. */
#pragma once

#include <stdio.h>

#include "console/report/tally.h"

struct page {
    FILE *out;
    const struct report *report;
    const struct tally *tally;
};

/* Users' text, safe inside an element or a quoted attribute. */
void put_html(FILE *out, const char *text);

void put_policy_table(const struct page *page);
void put_route_table(const struct page *page);
void put_day_table(const struct page *page);
void put_trade_off_table(const struct page *page);
