/* VRPLIB files: TSPLIB's keywords and sections, in any order that puts DIMENSION before the sections. */
#include <math.h>
#include <string.h>

#include "base/numbers.h"
#include "formats/problems/cvrp/cvrp.h"

static const struct weight_type {
    const char *name;
    enum metric metric;
    bool has_heights;
} weight_types[] = {
    {"EXPLICIT", METRIC_MATRIX, false},  {"EUC_2D", METRIC_ROUNDED, false},  {"EUC_3D", METRIC_ROUNDED, true},
    {"CEIL_2D", METRIC_CEILING, false},  {"FLOOR_2D", METRIC_FLOOR, false},  {"EXACT_2D", METRIC_EXACT, false},
    {"MAN_2D", METRIC_MANHATTAN, false}, {"MAN_3D", METRIC_MANHATTAN, true}, {"MAX_2D", METRIC_MAXIMUM, false},
    {"MAX_3D", METRIC_MAXIMUM, true},    {"ATT", METRIC_ATT, false},         {"GEO", METRIC_GEO, false},
};

/* Which entries of each row are listed. A triangle by columns is the other triangle by rows. */
static const struct weight_format {
    const char *name;
    bool below, diagonal, above;
} weight_formats[] = {
    {"FULL_MATRIX", true, true, true},     {"FUNCTION", false, false, false},     {"LOWER_ROW", true, false, false},
    {"UPPER_COL", true, false, false},     {"LOWER_DIAG_ROW", true, true, false}, {"UPPER_DIAG_COL", true, true, false},
    {"UPPER_ROW", false, false, true},     {"LOWER_COL", false, false, true},     {"UPPER_DIAG_ROW", false, true, true},
    {"LOWER_DIAG_COL", false, true, true},
};

struct reader {
    struct cvrp *cvrp;
    struct places *places;
    struct scanner *scanner;
    const char *keyword; /* being read */
    const struct weight_type *type;
    const struct weight_format *format;
    struct point *display_points;
    int32_t *demands, *demand_lines;
    int32_t depot, capacity;
    int32_t matrix_line, coordinates_line, coordinate_count;
    bool depots_ended, ended;
};

static void skip_value(struct reader *reader)
{
    scan_rest(reader->scanner);
}

static void read_problem_type(struct reader *reader)
{
    struct word type = scan_word(reader->scanner);
    if (!word_is(type, "CVRP") && !word_is(type, "ACVRP") && !word_is(type, "VRP"))
        scan_refuse(reader->scanner, "TYPE should be CVRP or ACVRP, not \"%.*s\"", WORD_ARGUMENTS(type));
    skip_value(reader);
}

static void read_dimension(struct reader *reader)
{
    reader->places->count = (int32_t)scan_whole(reader->scanner, "DIMENSION", 1, LAYOVER_CVRP_MAX_CUSTOMERS + 1);
}

static void read_capacity(struct reader *reader)
{
    reader->capacity = (int32_t)scan_whole(reader->scanner, "CAPACITY", 1, LAYOVER_CVRP_MAX_VALUE);
}

static void read_vehicles(struct reader *reader)
{
    reader->cvrp->vehicles[0].count = (int32_t)scan_whole(reader->scanner, "VEHICLES", 1, LAYOVER_CVRP_MAX_COUNT);
}

/* To ignore such a limit would give routes that break it. */
static void read_route_limit(struct reader *reader)
{
    if (scan_number(reader->scanner, reader->keyword, 0, INFINITY) > 0)
        scan_refuse(reader->scanner, "%s is not supported: only the capacity can limit a route", reader->keyword);
}

static void read_weight_type(struct reader *reader)
{
    struct word name = scan_word(reader->scanner);
    for (size_t i = 0; i < COUNT_OF(weight_types); i++)
        if (word_is(name, weight_types[i].name))
            reader->type = &weight_types[i];
    if (!reader->type)
        scan_refuse(reader->scanner, "\"%.*s\" is not a known EDGE_WEIGHT_TYPE, such as EUC_2D or EXPLICIT",
                    WORD_ARGUMENTS(name));
}

static void read_weight_format(struct reader *reader)
{
    struct word name = scan_word(reader->scanner);
    for (size_t i = 0; i < COUNT_OF(weight_formats); i++)
        if (word_is(name, weight_formats[i].name))
            reader->format = &weight_formats[i];
    if (!reader->format)
        scan_refuse(reader->scanner, "\"%.*s\" is not a known EDGE_WEIGHT_FORMAT, such as FULL_MATRIX or LOWER_ROW",
                    WORD_ARGUMENTS(name));
}

/* Goes to the next row of a section that has one for each node, and returns its node. `lines` are those seen so far. */
static int32_t start_row(struct reader *reader, int32_t row, int32_t *lines)
{
    struct scanner *scanner = reader->scanner;
    scan_end_of_line(scanner);
    bool more = scan_line(scanner);
    struct word first = scan_peek(scanner);
    if (!more || (!word_is_number(first) && first.text[0] > '9'))
        scan_refuse(scanner, "%s ends after %d nodes, but DIMENSION is %d", reader->keyword, row,
                    reader->places->count);
    int32_t node = (int32_t)scan_whole(scanner, "the node's number", 1, reader->places->count) - 1;
    if (lines[node])
        scan_refuse(scanner, "node %d was already given on line %d", node + 1, lines[node]);
    lines[node] = scanner->line;
    return node;
}

static struct point *read_points(struct reader *reader, double *heights)
{
    struct scanner *scanner = reader->scanner;
    struct point *points = SCAN_NEW(scanner, struct point, reader->places->count);
    int32_t *lines = SCAN_NEW(scanner, int32_t, reader->places->count);
    for (int32_t row = 0; row < reader->places->count && !scanner->failed; row++) {
        int32_t node = start_row(reader, row, lines);
        points[node].x = scan_number(scanner, "x", -LARGEST_COORDINATE, LARGEST_COORDINATE);
        points[node].y = scan_number(scanner, "y", -LARGEST_COORDINATE, LARGEST_COORDINATE);
        if (heights && !row)
            reader->coordinate_count = (reader->type ? reader->type->has_heights : scan_peek(scanner).length) ? 3 : 2;
        if (heights && reader->coordinate_count == 3)
            heights[node] = scan_number(scanner, "z", -LARGEST_COORDINATE, LARGEST_COORDINATE);
    }
    return points;
}

static void read_coordinates(struct reader *reader)
{
    reader->coordinates_line = reader->scanner->line;
    reader->places->heights = SCAN_NEW(reader->scanner, double, reader->places->count);
    reader->places->points = read_points(reader, reader->places->heights);
}

static void read_display_points(struct reader *reader)
{
    reader->display_points = read_points(reader, NULL);
}

static void read_demands(struct reader *reader)
{
    struct scanner *scanner = reader->scanner;
    reader->demands = SCAN_NEW(scanner, int32_t, reader->places->count);
    reader->demand_lines = SCAN_NEW(scanner, int32_t, reader->places->count);
    for (int32_t row = 0; row < reader->places->count && !scanner->failed; row++) {
        int32_t node = start_row(reader, row, reader->demand_lines);
        reader->demands[node] = (int32_t)scan_whole(scanner, "the demand", 0, LAYOVER_CVRP_MAX_VALUE);
    }
}

static void read_matrix_row(struct reader *reader, int32_t row)
{
    const struct weight_format *format = reader->format;
    size_t order = reader->places->count;
    char what[64];
    snprintf(what, sizeof what, "a weight in row %d of %zu", row + 1, order);
    for (int32_t column = 0; column < (int32_t)order; column++) {
        if (column == row && format->diagonal) /* often a stand-in for infinity */
            scan_number(reader->scanner, what, -INFINITY, INFINITY);
        if (column == row || !(column < row ? format->below : format->above))
            continue;
        double weight = scan_number(reader->scanner, what, 0, LARGEST_AMOUNT);
        reader->places->matrix[row * order + column] = weight;
        if (format->below != format->above)
            reader->places->matrix[column * order + row] = weight;
    }
}

static void read_matrix(struct reader *reader)
{
    struct scanner *scanner = reader->scanner;
    reader->matrix_line = scanner->line;
    if (!reader->format || (!reader->format->below && !reader->format->above)) {
        scan_refuse(scanner, "EDGE_WEIGHT_SECTION needs an EDGE_WEIGHT_FORMAT before it, such as FULL_MATRIX");
        return;
    }
    reader->places->matrix = SCAN_NEW(scanner, double, reader->places->count * reader->places->count);
    scanner->across_lines = true;
    for (int32_t row = 0; row < reader->places->count && !scanner->failed; row++)
        read_matrix_row(reader, row);
    scanner->across_lines = false;
    if (word_is_number(scan_peek(scanner)))
        scan_refuse(scanner, "there are more weights than %s has at DIMENSION %d", reader->format->name,
                    reader->places->count);
}

/* The closing -1 may be left out if a keyword follows. */
static void read_depots(struct reader *reader)
{
    struct scanner *scanner = reader->scanner;
    scanner->across_lines = true;
    reader->depot = (int32_t)scan_whole(scanner, "the depot's number", 1, reader->places->count) - 1;
    struct scanner ahead = *scanner;
    if (!scan_peek(&ahead).length)
        scan_line(&ahead);
    struct word next = scan_peek(&ahead);
    if (!next.length || word_is_number(next)) {
        if (scan_number(scanner, "the -1 that ends DEPOT_SECTION", -INFINITY, INFINITY) != -1)
            scan_refuse(scanner, "-1 should follow the one depot; for several depots, write the problem as JSON");
    }
    scanner->across_lines = false;
    reader->depots_ended = true;
}

static void read_end(struct reader *reader)
{
    reader->ended = true;
    scan_end_of_text(reader->scanner);
}

static const struct keyword {
    const char *name;
    void (*read)(struct reader *reader);
} keywords[] = {
    {"NAME", skip_value},
    {"COMMENT", skip_value},
    {"NODE_COORD_TYPE", skip_value},
    {"DISPLAY_DATA_TYPE", skip_value},
    {"BEST_KNOWN", skip_value},
    {"TYPE", read_problem_type},
    {"DIMENSION", read_dimension},
    {"CAPACITY", read_capacity},
    {"VEHICLES", read_vehicles},
    {"DISTANCE", read_route_limit},
    {"SERVICE_TIME", skip_value}, /* counts only towards DISTANCE */
    {"EDGE_WEIGHT_TYPE", read_weight_type},
    {"EDGE_WEIGHT_FORMAT", read_weight_format},
    {"NODE_COORD_SECTION", read_coordinates},
    {"DISPLAY_DATA_SECTION", read_display_points},
    {"EDGE_WEIGHT_SECTION", read_matrix},
    {"DEMAND_SECTION", read_demands},
    {"DEPOT_SECTION", read_depots},
    {"EOF", read_end},
};

/* `lines` are where each keyword was seen. */
static void read_keyword(struct reader *reader, int32_t *lines)
{
    struct scanner *scanner = reader->scanner;
    struct word word = scan_word(scanner);
    size_t index = 0;
    while (index < COUNT_OF(keywords) && !word_is(word, keywords[index].name))
        index++;
    if (index == COUNT_OF(keywords)) {
        if (word_is_number(word) && reader->keyword && strstr(reader->keyword, "_SECTION"))
            scan_refuse(scanner, "%s goes on for longer than DIMENSION %d allows", reader->keyword,
                        reader->places->count);
        scan_refuse(scanner, "\"%.*s\" is not a keyword of a CVRP in VRPLIB's format", WORD_ARGUMENTS(word));
        return;
    }
    reader->keyword = keywords[index].name;
    if (lines[index] && keywords[index].read != skip_value)
        scan_refuse(scanner, "%s was already given on line %d", reader->keyword, lines[index]);
    if (!reader->places->count && strstr(reader->keyword, "_SECTION"))
        scan_refuse(scanner, "DIMENSION should come before %s", reader->keyword);
    lines[index] = scanner->line;
    if (!scanner->failed)
        keywords[index].read(reader);
    scan_end_of_line(scanner);
}

static const char *missing_part(const struct reader *reader)
{
    if (!reader->places->count)
        return "DIMENSION";
    if (!reader->capacity)
        return "CAPACITY";
    if (!reader->type)
        return "EDGE_WEIGHT_TYPE";
    if (reader->type->metric == METRIC_MATRIX ? !reader->places->matrix : !reader->places->points)
        return reader->type->metric == METRIC_MATRIX ? "EDGE_WEIGHT_SECTION" : "NODE_COORD_SECTION";
    if (!reader->demands)
        return "DEMAND_SECTION";
    /* Without either, the file may have been cut off. */
    return reader->depots_ended || reader->ended ? NULL : "DEPOT_SECTION or EOF";
}

static void check_agreement(struct reader *reader)
{
    struct scanner *scanner = reader->scanner;
    if (reader->type->metric != METRIC_MATRIX && reader->places->matrix) {
        scanner->line = reader->matrix_line;
        scan_refuse(scanner, "there are weights, but EDGE_WEIGHT_TYPE is %s, not EXPLICIT", reader->type->name);
    }
    if (reader->type->metric != METRIC_MATRIX && reader->type->has_heights != (reader->coordinate_count == 3)) {
        scanner->line = reader->coordinates_line;
        scan_refuse(scanner, "nodes have %d coordinates, but EDGE_WEIGHT_TYPE is %s", reader->coordinate_count,
                    reader->type->name);
    }
    for (int32_t node = 0; node < reader->places->count; node++) {
        scanner->line = reader->demand_lines[node];
        if (node == reader->depot && reader->demands[node])
            scan_refuse(scanner, "node %d is the depot, so its demand should be 0", node + 1);
        if (reader->demands[node] > reader->capacity)
            scan_refuse(scanner, "node %d's demand of %d is more than CAPACITY, %d", node + 1, reader->demands[node],
                        reader->capacity);
    }
}

static void make_problem(struct reader *reader)
{
    struct cvrp *cvrp = reader->cvrp;
    struct places *places = reader->places;
    places->metric = reader->type->metric;
    if (!places->points)
        places->points = reader->display_points;
    cvrp->vehicles[0].start = cvrp->vehicles[0].finish = reader->depot;
    cvrp->vehicles[0].capacity = reader->capacity;
    cvrp->problem.vehicle_count = 1;
    cvrp->customers = SCAN_NEW(reader->scanner, layover_cvrp_customer, places->count);
    cvrp->cost = SCAN_NEW(reader->scanner, int32_t, places->count * places->count);
    for (int32_t node = 0; node < places->count && !reader->scanner->failed; node++)
        if (node != reader->depot)
            cvrp->customers[cvrp->problem.customer_count++] =
                (layover_cvrp_customer){.place = node, .demand = reader->demands[node]};
}

void cvrp_read_vrplib(void *state, struct scanner *scanner)
{
    struct cvrp *cvrp = state;
    struct reader reader = {.cvrp = cvrp, .places = &cvrp->routing.places, .scanner = scanner};
    int32_t lines[COUNT_OF(keywords)] = {0};
    cvrp->vehicles[0].count = LAYOVER_CVRP_ANY_NUMBER;
    scanner->colons_part = true;
    while (scan_line(scanner))
        read_keyword(&reader, lines);
    const char *missing = missing_part(&reader);
    if (missing)
        scan_refuse(scanner, "the file ends without %s", missing);
    if (missing || scanner->failed)
        return;
    check_agreement(&reader);
    make_problem(&reader);
}
