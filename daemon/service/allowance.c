#include "service/allowance.h"

#include <math.h>

#include "base/meter.h"

double allowance_left(struct allowance *allowance, double per_s, double burst)
{
    double now_s = monotonic_seconds();
    allowance->spent = fmax(0, allowance->spent - (now_s - allowance->updated_s) * per_s);
    allowance->updated_s = now_s;
    return burst - allowance->spent;
}

bool allowance_take(struct allowance *allowance, double per_s, double burst)
{
    bool allowed = allowance_left(allowance, per_s, burst) >= 1;
    allowance->spent += allowed;
    return allowed;
}
