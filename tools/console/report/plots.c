#include "console/report/plots.h"

#include <math.h>

#include "base/numbers.h"

enum {
    LEFT = 44,
    RIGHT = 16,
    TOP = 14,
    BOTTOM = 42,
    HEIGHT = 270,
    WIDE = 920,
    HALF = 448,
};

struct scale {
    double low, high, step;
};

struct plot {
    FILE *out;
    int width;
    struct scale x, y;
};

/* About five round steps that cover the range. */
static struct scale round_scale(double low, double high)
{
    double rough = fmax(high - low, 1) / 5, power = pow(10, floor(log10(rough)));
    double step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
    low = floor(low / step) * step;
    return (struct scale){low, fmax(ceil(high / step) * step, low + step), step};
}

static double x_of(const struct plot *plot, double value)
{
    return LEFT + (value - plot->x.low) / (plot->x.high - plot->x.low) * (plot->width - LEFT - RIGHT);
}

static double y_of(const struct plot *plot, double value)
{
    return HEIGHT - BOTTOM - (value - plot->y.low) / (plot->y.high - plot->y.low) * (HEIGHT - TOP - BOTTOM);
}

static int step_count(struct scale scale)
{
    return (int)floor((scale.high - scale.low) / scale.step + 1e-6);
}

static void open_plot(const struct plot *plot, const char *x_title, const char *x_suffix)
{
    fprintf(plot->out, "<svg class=\"plot\" viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"Late starts by %s\">\n",
            plot->width, HEIGHT, x_title);
    for (int n = 0; n <= step_count(plot->y); n++) {
        double value = plot->y.low + n * plot->y.step, y = y_of(plot, value);
        fprintf(plot->out,
                "<path class=\"%s\" d=\"M%d %.1fH%d\"/><text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%g%%</text>\n",
                n ? "grid" : "base", LEFT, y, plot->width - RIGHT, LEFT - 8, y + 4, value);
    }
    for (int n = 0; n <= step_count(plot->x); n++) {
        double value = plot->x.low + n * plot->x.step;
        fprintf(plot->out, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%g%s</text>\n", x_of(plot, value),
                HEIGHT - BOTTOM + 19, value, x_suffix);
    }
    fprintf(plot->out, "<text class=\"title\" x=\"%d\" y=\"%d\" text-anchor=\"middle\">%s</text>\n",
            (LEFT + plot->width - RIGHT) / 2, HEIGHT - 4, x_title);
}

const char *policy_class(const struct outcome *policy)
{
    static const char *const classes[] = {
        [REPLAY_FEED] = "feed",       [REPLAY_STATIC] = "static",       [REPLAY_BUFFER] = "buffer",
        [REPLAY_DYNAMIC] = "dynamic", [REPLAY_HINDSIGHT] = "hindsight", [REPLAY_HINDSIGHT_CLUSTERED] = "hindsight",
    };
    return classes[policy->first->kind];
}

/* Each policy has a shape of its own, so that the figures survive a printer without colour. */
static void put_marker(FILE *out, const struct tally *tally, const struct outcome *policy, double x, double y,
                       double size)
{
    static const char *const shapes[] = {
        "M-4-4h8v8h-8z",
        "M0-5.5L5.5 4h-11z",
        "M0-6L6 0L0 6L-6 0z",
        "M0 5.5L5.5-4h-11z",
        "M-2-5h4v3h3v4h-3v3h-4v-3h-3v-4h3z",
        "M-4-5.5L5.5 0L-4 5.5z",
        "M4-5.5L-5.5 0L4 5.5z",
    };
    const char *shape = policy->first->kind == REPLAY_DYNAMIC
                            ? "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0"
                            : shapes[(size_t)(policy - tally->policies) % COUNT_OF(shapes)];
    fprintf(out, "<path class=\"marker %s\" transform=\"translate(%.1f %.1f) scale(%g)\" d=\"%s\"/>",
            policy_class(policy), x, y, size, shape);
}

void put_policy_key(FILE *out, const struct tally *tally, const struct outcome *policy)
{
    fputs("<span class=\"key\"><svg viewBox=\"-7 -7 14 14\" aria-hidden=\"true\">", out);
    put_marker(out, tally, policy, 0, 0, 1);
    fprintf(out, "</svg>%s</span>", policy->name);
}

static void put_hour_line(const struct plot *plot, const struct tally *tally, const struct outcome *policy)
{
    fprintf(plot->out, "<polyline class=\"line %s\" points=\"", policy_class(policy));
    for (int hour = 0; hour < TALLY_HOURS; hour++)
        if (policy->by_hour[hour].trips)
            fprintf(plot->out, "%.1f,%.1f ", x_of(plot, hour + 0.5), y_of(plot, late_percent(policy->by_hour[hour])));
    fputs("\"/>\n", plot->out);
    for (int hour = 0; hour < TALLY_HOURS; hour++) {
        struct punctuality starts = policy->by_hour[hour];
        if (!starts.trips)
            continue;
        fprintf(plot->out, "<g><title>%s, from %d:00: %d of %d late</title>", policy->name, hour, starts.late_trips,
                starts.trips);
        put_marker(plot->out, tally, policy, x_of(plot, hour + 0.5), y_of(plot, late_percent(starts)), 0.75);
        fputs("</g>\n", plot->out);
    }
}

void plot_hours(FILE *out, const struct tally *tally)
{
    int32_t first = TALLY_HOURS - 1, last = 0;
    double highest = 1;
    for (int32_t p = 0; p < tally->policy_count; p++)
        for (int32_t hour = 0; hour < TALLY_HOURS; hour++) {
            if (!tally->policies[p].by_hour[hour].trips)
                continue;
            first = min32(first, hour);
            last = max32(last, hour);
            highest = fmax(highest, late_percent(tally->policies[p].by_hour[hour]));
        }
    last = max32(first, last);
    struct plot plot = {out, WIDE, {first, last + 1, last - first > 12 ? 2 : 1}, round_scale(0, highest)};
    open_plot(&plot, "timetabled departure", ":00");
    for (int32_t p = 0; p < tally->policy_count; p++)
        put_hour_line(&plot, tally, &tally->policies[p]);
    fputs("</svg>\n", out);
}

static double value_along(const struct outcome *outcome, enum trade_off_axis axis)
{
    return per_day(outcome, axis == AGAINST_CHANGES ? outcome->changes : outcome->vehicles);
}

/* Buffers and hindsight draw up new blocks, so their changes say nothing of a day's radio calls. */
static bool is_plotted(const struct outcome *policy, enum trade_off_axis axis)
{
    return axis == AGAINST_BUSES || policy->first->kind <= REPLAY_STATIC || policy->first->kind == REPLAY_DYNAMIC;
}

/* The operator's blocks do not say which of them share a bus, so their peak stands for their fleet. */
static double policy_value(const struct outcome *policy, enum trade_off_axis axis)
{
    if (axis == AGAINST_BUSES && policy->first->kind == REPLAY_FEED)
        return per_day(policy, policy->peak_vehicles);
    return value_along(policy, axis);
}

/* The nearest point, onwards or backwards, that differs only in the setting that moves it along this axis. */
static const struct outcome *neighbour(const struct tally *tally, int32_t point, int step, enum trade_off_axis axis)
{
    const struct policy *own = &tally->trade_offs[point].first->policy;
    for (int32_t n = point + step; n >= 0 && n < tally->trade_off_count; n += step) {
        const struct policy *other = &tally->trade_offs[n].first->policy;
        if (other->lead_time_s == own->lead_time_s &&
            (axis == AGAINST_CHANGES ? other->fleet == own->fleet : other->change_cost == own->change_cost))
            return &tally->trade_offs[n];
    }
    return NULL;
}

/* A point that lies on a line of the other chart only would crowd this one. */
static bool is_shown(const struct tally *tally, int32_t point, enum trade_off_axis axis)
{
    enum trade_off_axis other = axis == AGAINST_CHANGES ? AGAINST_BUSES : AGAINST_CHANGES;
    return neighbour(tally, point, 1, axis) || neighbour(tally, point, -1, axis) ||
           !(neighbour(tally, point, 1, other) || neighbour(tally, point, -1, other));
}

static void put_trade_off_points(const struct plot *plot, const struct tally *tally, enum trade_off_axis axis)
{
    for (int32_t n = 0; n < tally->trade_off_count; n++) {
        const struct outcome *point = &tally->trade_offs[n], *next = neighbour(tally, n, 1, axis);
        if (next)
            fprintf(plot->out, "<path class=\"link\" d=\"M%.1f %.1fL%.1f %.1f\"/>\n",
                    x_of(plot, value_along(point, axis)), y_of(plot, late_percent(point->starts)),
                    x_of(plot, value_along(next, axis)), y_of(plot, late_percent(next->starts)));
    }
    for (int32_t n = 0; n < tally->trade_off_count; n++) {
        const struct outcome *point = &tally->trade_offs[n];
        if (!is_shown(tally, n, axis))
            continue;
        fprintf(plot->out,
                "<g class=\"point\" transform=\"translate(%.1f %.1f)\"><circle r=\"3.5\"/>"
                "<text x=\"6\" y=\"-7\">%d</text></g>\n",
                x_of(plot, value_along(point, axis)), y_of(plot, late_percent(point->starts)), n + 1);
    }
}

void plot_trade_off(FILE *out, const struct tally *tally, enum trade_off_axis axis)
{
    double low = INFINITY, high = 0, latest = 1;
    for (int32_t n = 0; n < tally->policy_count + tally->trade_off_count; n++) {
        bool is_policy = n < tally->policy_count;
        const struct outcome *outcome = is_policy ? &tally->policies[n] : &tally->trade_offs[n - tally->policy_count];
        if (!is_plotted(outcome, axis))
            continue;
        low = fmin(low, policy_value(outcome, axis));
        high = fmax(high, policy_value(outcome, axis));
        latest = fmax(latest, late_percent(outcome->starts));
    }
    low = axis == AGAINST_CHANGES ? 0 : fmax(0, low - 1);
    struct plot plot = {out, HALF, round_scale(low, fmax(high + 1, low + 5)), round_scale(0, latest)};
    open_plot(&plot, axis == AGAINST_CHANGES ? "changes a day" : "buses", "");
    put_trade_off_points(&plot, tally, axis);
    for (int32_t n = 0; n < tally->policy_count; n++) {
        const struct outcome *policy = &tally->policies[n];
        if (is_plotted(policy, axis))
            put_marker(out, tally, policy, x_of(&plot, policy_value(policy, axis)),
                       y_of(&plot, late_percent(policy->starts)), 1.3);
    }
    fputs("</svg>\n", out);
}
