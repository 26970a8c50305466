/* Solomon's text files: a name, the fleet under its headings, and a row for each stop, the depot first. */
#include "formats/problems/vrptw/vrptw.h"

enum {
    MOST_STOPS = LAYOVER_VRPTW_MAX_CUSTOMERS + 1
};

static bool is_heading(struct word word)
{
    return word_is(word, "VEHICLE") || word_is(word, "VEHICLES") || word_is(word, "NUMBER") ||
           word_is(word, "CAPACITY");
}

/* Some copies put each number beside its heading, and others put both under them. */
static int32_t read_fleet_number(struct scanner *scanner, const char *what, int32_t most)
{
    while (!scanner->failed && (!scan_peek(scanner).length || is_heading(scan_peek(scanner))))
        if (!scan_word(scanner).length)
            scan_needed_line(scanner, what);
    return (int32_t)scan_whole(scanner, what, 1, most);
}

static void read_fleet(layover_vrptw_problem *problem, struct scanner *scanner)
{
    scan_needed_line(scanner, "the name");
    struct scanner ahead = *scanner;
    struct word first = scan_word(&ahead);
    if (!is_heading(first) && !(word_is_number(first) && word_is_number(scan_word(&ahead))))
        scan_rest(scanner);
    problem->vehicle_limit = read_fleet_number(scanner, "the number of vehicles", INT32_MAX);
    problem->capacity = read_fleet_number(scanner, "the capacity", LAYOVER_VRPTW_MAX_VALUE);
    scan_end_of_line(scanner);
}

static void read_stop(struct vrptw *vrptw, struct scanner *scanner, int32_t index)
{
    struct point *point = &vrptw->routing.places.points[index];
    struct timed_stop *stop = &vrptw->stops[index];
    point->x = scan_number(scanner, "x", -LARGEST_COORDINATE, LARGEST_COORDINATE);
    point->y = scan_number(scanner, "y", -LARGEST_COORDINATE, LARGEST_COORDINATE);
    stop->demand = (int32_t)scan_whole(scanner, index ? "the demand" : "the depot's demand", 0,
                                       index ? LAYOVER_VRPTW_MAX_VALUE : 0);
    stop->earliest = scan_number(scanner, "the ready time", 0, LARGEST_AMOUNT);
    stop->latest = scan_number(scanner, "the due date", 0, LARGEST_AMOUNT);
    stop->service = index ? scan_number(scanner, "the service time", 0, LARGEST_AMOUNT)
                          : (double)scan_whole(scanner, "the depot's service time", 0, 0);
    scan_end_of_line(scanner);
    if (stop->latest < stop->earliest)
        scan_refuse(scanner, "the due date, %.15g, is before the ready time, %.15g", stop->latest, stop->earliest);
    if (stop->demand > vrptw->problem.capacity)
        scan_refuse(scanner, "the demand of %d is more than the capacity, %d", stop->demand, vrptw->problem.capacity);
}

static void read_stops(struct vrptw *vrptw, struct scanner *scanner)
{
    struct places *places = &vrptw->routing.places;
    while (scan_needed_line(scanner, "the depot's row") && scan_peek(scanner).text[0] > '9')
        scan_rest(scanner);
    int32_t first_number = (int32_t)scan_whole(scanner, "the depot's number", 0, 1);
    while (!scanner->failed) {
        read_stop(vrptw, scanner, places->count++);
        if (!scan_line(scanner))
            break;
        if (places->count == MOST_STOPS)
            scan_refuse(scanner, "there are more than %d customers", LAYOVER_VRPTW_MAX_CUSTOMERS);
        scan_whole(scanner, "the customer's number", first_number + places->count, first_number + places->count);
    }
    if (places->count < 2)
        scan_refuse(scanner, "the file ends before the first customer");
}

void vrptw_read_solomon(void *state, struct scanner *scanner)
{
    struct vrptw *vrptw = state;
    struct places *places = &vrptw->routing.places;
    scanner->colons_part = true;
    places->metric = METRIC_EXACT;
    places->points = SCAN_NEW(scanner, struct point, MOST_STOPS);
    vrptw->stops = SCAN_NEW(scanner, struct timed_stop, MOST_STOPS);
    read_fleet(&vrptw->problem, scanner);
    read_stops(vrptw, scanner);
    vrptw->whole_stops = SCAN_NEW(scanner, layover_vrptw_stop, places->count);
    vrptw->distance = SCAN_NEW(scanner, int32_t, places->count * places->count);
    vrptw->travel_time = SCAN_NEW(scanner, int32_t, places->count * places->count);
}
