/* A rate limit: `burst` at once, and `per_s` a second after that. A zeroed one is unspent. */
#pragma once

#include <stdbool.h>

struct allowance {
    double spent, updated_s;
};

double allowance_left(struct allowance *allowance, double per_s, double burst);
/* Spends one, if there is one. */
bool allowance_take(struct allowance *allowance, double per_s, double burst);
