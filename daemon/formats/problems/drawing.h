/* An SVG picture of a solution. Draw in the problem's own coordinates, y upwards: the picture is scaled to fit.
 * Labels show on hovering. A zeroed struct is an empty drawing. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

struct point {
    double x, y;
};

enum mark {
    MARK_STOP,     /* a dot */
    MARK_DELIVERY, /* a ring */
    MARK_DEPOT,    /* a square */
};

/* Any other colour is a route's number, from 0. */
enum {
    COLOUR_PLAIN = -1,
    COLOUR_FAINT = -2,
    COLOUR_ALERT = -3,
};

struct drawing {
    bool is_chart; /* the axes have different units, so each is scaled by itself */
    char caption[200];
    struct shape *shapes;
    struct point *points;
    int32_t shape_count, shape_capacity, point_count, point_capacity;
};

void draw_mark(struct drawing *drawing, struct point at, enum mark mark, int32_t colour, const char *label, ...)
    __attribute__((format(printf, 5, 6)));
/* Starts a line, which draw_line_to continues. Lines lie under marks. */
void draw_line(struct drawing *drawing, struct point from, int32_t colour, const char *label, ...)
    __attribute__((format(printf, 4, 5)));
void draw_line_to(struct drawing *drawing, struct point to);
void draw_caption(struct drawing *drawing, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* For problems without coordinates: the position-th of `count` places round a circle about (0, 0). */
struct point point_on_circle(int32_t position, int32_t count);

/* Empties the drawing. */
void drawing_write(struct drawing *drawing, FILE *out);
