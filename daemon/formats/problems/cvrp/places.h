/* Distances as a file gives them, and their conversion to the whole numbers that the solvers take. */
#pragma once

#include "formats/problems/drawing.h"

/* Of any distance, time or amount: the solvers' limit. */
#define LARGEST_AMOUNT 5e8
#define LARGEST_COORDINATE 5e7

/* The rounded ones follow TSPLIB. */
enum metric {
    METRIC_MATRIX,
    METRIC_EXACT,
    METRIC_TENTHS, /* truncated to one decimal */
    METRIC_ROUNDED,
    METRIC_CEILING,
    METRIC_FLOOR,
    METRIC_MANHATTAN,
    METRIC_MAXIMUM,
    METRIC_ATT,
    METRIC_GEO,
};

struct places {
    int32_t count;
    enum metric metric;
    double *matrix;       /* for METRIC_MATRIX */
    struct point *points; /* may be NULL with a matrix */
    double *heights;      /* may be NULL */
};

double place_distance(const struct places *places, int32_t from, int32_t to);
/* Where to draw a place. Without coordinates, they stand round a circle. */
struct point place_point(const struct places *places, int32_t place);

/* What some values need in order to become whole numbers. Start from zero, and note each. */
struct precision {
    double largest;
    int32_t decimals;
};

void precision_note(struct precision *precision, double value);
void precision_note_places(struct precision *precision, const struct places *places);
/* The power of ten that makes them whole, or else the highest that keeps them in range, up to a million. */
double precision_scale(struct precision precision);

/* `rounding` is round, ceil or floor. A product that is whole but for floating-point error is left as it is. */
int32_t scale_value(double value, double scale, double (*rounding)(double));
void scale_places(const struct places *places, double scale, double (*rounding)(double), int32_t *matrix);
