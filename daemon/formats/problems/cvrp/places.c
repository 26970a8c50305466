#include "formats/problems/cvrp/places.h"

#include <math.h>

enum {
    MOST_DECIMALS = 6
};
static const double POWERS_OF_TEN[MOST_DECIMALS + 1] = {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6};

/* TSPLIB writes degrees.minutes, and fixes its own pi and radius of the Earth. */
static double geo_radians(double value)
{
    double degrees = trunc(value);
    return 3.141592 * (degrees + 5 * (value - degrees) / 3) / 180;
}

static double geo_distance(struct point a, struct point b)
{
    double across = cos(geo_radians(a.y) - geo_radians(b.y));
    double difference = cos(geo_radians(a.x) - geo_radians(b.x)), sum = cos(geo_radians(a.x) + geo_radians(b.x));
    double cosine = 0.5 * ((1 + across) * difference - (1 - across) * sum);
    return floor(6378.388 * acos(fmax(-1, fmin(1, cosine))) + 1);
}

double place_distance(const struct places *places, int32_t from, int32_t to)
{
    if (from == to)
        return 0;
    if (places->metric == METRIC_MATRIX)
        return places->matrix[(size_t)from * places->count + to];
    struct point a = places->points[from], b = places->points[to];
    double x = fabs(a.x - b.x), y = fabs(a.y - b.y);
    double z = places->heights ? fabs(places->heights[from] - places->heights[to]) : 0;
    double square = x * x + y * y + z * z;
    switch (places->metric) {
    case METRIC_TENTHS:
        return floor(10 * sqrt(square) + 1e-9) / 10;
    case METRIC_ROUNDED:
        return floor(sqrt(square) + 0.5);
    case METRIC_CEILING:
        return ceil(sqrt(square));
    case METRIC_FLOOR:
        return floor(sqrt(square));
    case METRIC_MANHATTAN:
        return floor(x + y + z + 0.5);
    case METRIC_MAXIMUM:
        return floor(fmax(fmax(x, y), z) + 0.5);
    case METRIC_ATT:
        return ceil(sqrt(square / 10));
    case METRIC_GEO:
        return geo_distance(a, b);
    default:
        return sqrt(square);
    }
}

struct point place_point(const struct places *places, int32_t place)
{
    if (!places->points)
        return point_on_circle(place, places->count);
    struct point point = places->points[place];
    return places->metric == METRIC_GEO ? (struct point){point.y, point.x} : point;
}

/* Takes a value that is not negative. */
static bool is_nearly_whole(double value)
{
    return fabs(value - (double)(int64_t)(value + 0.5)) <= 1e-14 * value;
}

void precision_note(struct precision *precision, double value)
{
    if (value > precision->largest)
        precision->largest = value;
    while (precision->decimals < MOST_DECIMALS && !is_nearly_whole(value * POWERS_OF_TEN[precision->decimals]))
        precision->decimals++;
}

void precision_note_places(struct precision *precision, const struct places *places)
{
    for (int32_t from = 0; from < places->count; from++)
        for (int32_t to = places->metric == METRIC_MATRIX ? 0 : from; to < places->count; to++)
            precision_note(precision, place_distance(places, from, to));
}

double precision_scale(struct precision precision)
{
    while (precision.decimals && precision.largest * POWERS_OF_TEN[precision.decimals] > LARGEST_AMOUNT)
        precision.decimals--;
    return POWERS_OF_TEN[precision.decimals];
}

int32_t scale_value(double value, double scale, double (*rounding)(double))
{
    double scaled = value * scale;
    if (scaled >= LARGEST_AMOUNT)
        return (int32_t)LARGEST_AMOUNT;
    return (int32_t)(is_nearly_whole(scaled) ? scaled + 0.5 : rounding(scaled));
}

void scale_places(const struct places *places, double scale, double (*rounding)(double), int32_t *matrix)
{
    for (int32_t from = 0; from < places->count; from++)
        for (int32_t to = 0; to < places->count; to++)
            *matrix++ = scale_value(place_distance(places, from, to), scale, rounding);
}
