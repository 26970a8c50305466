#include "formats/problems/drawing.h"

#include <math.h>
#include <stdarg.h>
#include <stdlib.h>

#include "base/numbers.h"
#include "dispatch/memory.h"

enum {
    WIDTH_PX = 900,
    MARGIN_PX = 24,
    CAPTION_PX = 28,
    CHART_HEIGHT_PX = 560,
    LABEL_BYTES = 96,
};

struct shape {
    bool is_line;
    enum mark mark;
    int32_t colour, first_point, point_count;
    char label[LABEL_BYTES];
};

/* From the problem's coordinates to pixels. */
struct frame {
    struct point low, high, scale;
    double left_px, height_px, mark_px;
};

static struct shape *add_shape(struct drawing *drawing, struct point at, int32_t colour)
{
    struct shape *shape = APPEND(drawing->shapes, drawing->shape_count, drawing->shape_capacity);
    *shape = (struct shape){.colour = colour, .first_point = drawing->point_count};
    draw_line_to(drawing, at);
    return shape;
}

#define FORMAT_INTO(buffer, format)                                                                                    \
    va_list arguments;                                                                                                 \
    va_start(arguments, format);                                                                                       \
    vsnprintf(buffer, sizeof(buffer), format, arguments);                                                              \
    va_end(arguments)

void draw_mark(struct drawing *drawing, struct point at, enum mark mark, int32_t colour, const char *label, ...)
{
    struct shape *shape = add_shape(drawing, at, colour);
    shape->mark = mark;
    FORMAT_INTO(shape->label, label);
}

void draw_line(struct drawing *drawing, struct point from, int32_t colour, const char *label, ...)
{
    struct shape *shape = add_shape(drawing, from, colour);
    shape->is_line = true;
    FORMAT_INTO(shape->label, label);
}

void draw_line_to(struct drawing *drawing, struct point to)
{
    *APPEND(drawing->points, drawing->point_count, drawing->point_capacity) = to;
    drawing->shapes[drawing->shape_count - 1].point_count++;
}

void draw_caption(struct drawing *drawing, const char *format, ...)
{
    FORMAT_INTO(drawing->caption, format);
}

struct point point_on_circle(int32_t position, int32_t count)
{
    double angle = 2 * M_PI * position / max32(count, 1);
    return (struct point){sin(angle), cos(angle)};
}

static struct frame fit_frame(const struct drawing *drawing)
{
    struct frame frame = {0};
    for (int32_t n = 0; n < drawing->point_count; n++) {
        struct point at = drawing->points[n];
        frame.low = n ? (struct point){fmin(frame.low.x, at.x), fmin(frame.low.y, at.y)} : at;
        frame.high = n ? (struct point){fmax(frame.high.x, at.x), fmax(frame.high.y, at.y)} : at;
    }
    double room_px = WIDTH_PX - 2 * MARGIN_PX;
    double width = fmax(frame.high.x - frame.low.x, 1e-9), height = fmax(frame.high.y - frame.low.y, 1e-9);
    double even = room_px / fmax(width, height);
    frame.scale = drawing->is_chart ? (struct point){room_px / width, fmin(CHART_HEIGHT_PX / height, 60)}
                                    : (struct point){even, even};
    frame.left_px = (WIDTH_PX - width * frame.scale.x) / 2;
    frame.height_px = height * frame.scale.y + 2 * MARGIN_PX + CAPTION_PX;
    frame.mark_px = fmax(1, fmin(4, 70 / sqrt(drawing->shape_count + 1)));
    return frame;
}

static struct point to_pixels(const struct frame *frame, struct point at)
{
    return (struct point){frame->left_px + (at.x - frame->low.x) * frame->scale.x,
                          CAPTION_PX + MARGIN_PX + (frame->high.y - at.y) * frame->scale.y};
}

static const char *colour_name(int32_t colour)
{
    static const char *const routes[] = {"#1f6fb2", "#d9730d", "#1a8a5a", "#b0387f", "#6a4fc2", "#8a6d1b",
                                         "#0f9aa8", "#c2473a", "#5c8a12", "#37477f", "#d0619b", "#6b4a3a"};
    if (colour >= 0)
        return routes[(size_t)colour % COUNT_OF(routes)];
    return colour == COLOUR_ALERT ? "#e00000" : colour == COLOUR_FAINT ? "#c4c8cc" : "#22262a";
}

/* Anything but printable ASCII is replaced, since a label may have been cut inside a character. */
static void write_escaped(const char *text, FILE *out)
{
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at == '<' || *at == '>' || *at == '&')
            fprintf(out, "&#%d;", *at);
        else
            fputc(*at >= ' ' && *at <= '~' ? *at : '?', out);
    }
}

static void end_element(const char *element, const struct shape *shape, FILE *out)
{
    fputs("><title>", out);
    write_escaped(shape->label, out);
    fprintf(out, "</title></%s>\n", element);
}

static void write_line(const struct drawing *drawing, const struct frame *frame, const struct shape *line, FILE *out)
{
    fputs("<polyline points=\"", out);
    for (int32_t n = 0; n < line->point_count; n++) {
        struct point at = to_pixels(frame, drawing->points[line->first_point + n]);
        fprintf(out, "%s%.1f,%.1f", n ? " " : "", at.x, at.y);
    }
    fprintf(out, "\" fill=\"none\" stroke=\"%s\"", colour_name(line->colour));
    end_element("polyline", line, out);
}

static void write_mark(const struct drawing *drawing, const struct frame *frame, const struct shape *mark, FILE *out)
{
    struct point at = to_pixels(frame, drawing->points[mark->first_point]);
    const char *colour = colour_name(mark->colour);
    double half_px = frame->mark_px + 2;
    if (mark->mark == MARK_DEPOT)
        fprintf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"", at.x - half_px, at.y - half_px,
                2 * half_px, 2 * half_px);
    else
        fprintf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%.1f\"", at.x, at.y, frame->mark_px);
    fprintf(out, " stroke=\"%s\" fill=\"%s\"", colour, mark->mark == MARK_DELIVERY ? "#fff" : colour);
    end_element(mark->mark == MARK_DEPOT ? "rect" : "circle", mark, out);
}

void drawing_write(struct drawing *drawing, FILE *out)
{
    struct frame frame = fit_frame(drawing);
    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 %d %.0f\" role=\"img\" stroke-width=\"1.5\" "
            "stroke-linejoin=\"round\">\n<title>",
            WIDTH_PX, frame.height_px);
    write_escaped(drawing->caption, out);
    fprintf(out,
            "</title>\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
            "<text x=\"%d\" y=\"%d\" font-family=\"sans-serif\" font-size=\"15\">",
            MARGIN_PX, CAPTION_PX);
    write_escaped(drawing->caption, out);
    fputs("</text>\n", out);
    for (int32_t n = 0; n < drawing->shape_count; n++)
        if (drawing->shapes[n].is_line)
            write_line(drawing, &frame, &drawing->shapes[n], out);
    for (int32_t n = 0; n < drawing->shape_count; n++)
        if (!drawing->shapes[n].is_line)
            write_mark(drawing, &frame, &drawing->shapes[n], out);
    fputs("</svg>\n", out);
    free(drawing->shapes);
    free(drawing->points);
    *drawing = (struct drawing){0};
}
