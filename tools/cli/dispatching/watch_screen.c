/* A board that fills the terminal: what needs attention, then the latest decisions, then the next departures. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/numbers.h"
#include "cli/dispatching/describe.h"
#include "cli/dispatching/watch.h"
#include "cli/output.h"
#include "dispatch/memory.h"

#define PLAIN "\033[0m"
#define BOLD "\033[1m"
#define REVERSED "\033[1;7m"

enum {
    STANDBY_SHOWN_S = 300
};

struct screen {
    int rows_left, columns;
};

/* A record with the instant by which it is sorted. */
struct entry {
    long long posix_s;
    int32_t order;
    const json_t *record;
};

struct entries {
    struct entry *items;
    int32_t count, capacity;
};

struct board {
    struct entries attention, decisions, departures;
};

void screen_enter(void)
{
    fputs("\033[?1049h\033[?25l\033[?7l", stdout); /* the alternate screen, no cursor, no wrapping */
}

void screen_leave(void)
{
    fputs("\033[?7h\033[?25h\033[?1049l", stdout);
}

/* The bytes of `text` that fit in one row, up to a space if there is one. */
static size_t fitting_bytes(const char *text, int columns)
{
    size_t length = 0, last_space = 0;
    for (int used = 0; text[length] && text[length] != '\n'; length++) {
        last_space = text[length] == ' ' ? length : last_space;
        if (((unsigned char)text[length] & 0xc0) != 0x80 && used++ == columns)
            return last_space ? last_space : length;
    }
    return length;
}

/* Wraps `text` while there are rows, and frees it. */
static void draw(struct screen *screen, const char *style, char *text)
{
    const char *rest = text;
    for (int indent = 0; screen->rows_left > 0 && (*rest || rest == text); indent = 7) {
        size_t length = fitting_bytes(rest, screen->columns - indent);
        printf("%s%*s", style, indent, "");
        print_text("%.*s", (int)length, rest);
        fputs(PLAIN "\033[K\r\n", stdout);
        screen->rows_left--;
        if (!rest[length])
            break;
        rest += length + (rest[length] == ' ' || rest[length] == '\n');
    }
    free(text);
}

static void draw_header(struct screen *screen, const struct mirror *mirror, const char *depot_id)
{
    if (mirror->silent)
        draw(screen, REVERSED, must_strdup(" THE DAEMON DOES NOT ANSWER. What follows may be out of date. "));
    size_t index;
    const json_t *item;
    json_array_foreach (mirror->days, index, item) {
        draw(screen, BOLD,
             must_format("Layover  %s  %s  %s%s  (Ctrl-C quits)", text_at(item, "service_date"), text_at(item, "now"),
                         depot_id ? "depot " : "all depots", depot_id ? depot_id : ""));
        draw(screen, PLAIN, day_figures(item));
    }
    if (flag_at(mirror->feed, "stale"))
        draw(screen, REVERSED, must_format(" No report for %lld s ", whole_at(mirror->feed, "age_s")));
    json_array_foreach (mirror->alarms, index, item)
        draw(screen, REVERSED, must_format(" ALARM %s: %s ", text_at(item, "name"), text_at(item, "message")));
}

static void add_entry(struct entries *list, long long posix_s, const json_t *record)
{
    struct entry entry = {posix_s, list->count, record};
    *APPEND(list->items, list->count, list->capacity) = entry;
}

/* There are many of these in a day, and they would push the changes off the screen. */
static bool is_old_standby(const json_t *decision, const json_t *day)
{
    return text_is(decision, "kind", "replan") && json_array_size(json_object_get(decision, "moves")) == 0 &&
           time_at(decision, "time") < time_at(day, "now") - STANDBY_SHOWN_S;
}

static void gather_day(struct board *board, const json_t *day, const char *depot_id)
{
    long long start_s = whole_at(day, "day_start");
    const char *key;
    json_t *record;
    json_object_foreach (json_object_get(day, "decisions"), key, record) {
        if (text_is(record, "state", "proposed"))
            add_entry(&board->attention, 0, record);
        else if (!is_old_standby(record, day)) /* the latest first */
            add_entry(&board->decisions, -start_s - whole_at(record, "number"), record);
    }
    json_object_foreach (json_object_get(day, "trips"), key, record) {
        if (depot_id && !text_is(record, "depot_id", depot_id))
            continue;
        if (trip_needs_attention(record, whole_at(day, "tolerance_s")) &&
            time_at(record, "arrival") >= time_at(day, "now"))
            add_entry(&board->attention, start_s + time_at(record, "departure"), record);
        else if (text_is(record, "state", "planned"))
            add_entry(&board->departures, start_s + time_at(record, "departure"), record);
    }
}

static int compare_entries(const void *first, const void *second)
{
    const struct entry *a = first, *b = second;
    return a->posix_s != b->posix_s ? compare64(a->posix_s, b->posix_s) : compare64(a->order, b->order);
}

static void draw_record(struct screen *screen, const json_t *record)
{
    bool is_trip = json_object_get(record, "trip_id") != NULL;
    char *title = is_trip ? trip_title(record) : decision_title(record);
    char *detail = is_trip ? trip_condition(record, record) : decision_moves(record);
    draw(screen, PLAIN,
         must_format("%s  %s%s%s", minute_at(record, is_trip ? "departure" : "time").text, title,
                     is_trip   ? ": "
                     : *detail ? "\n"
                               : "",
                     detail));
    free(title);
    free(detail);
}

/* Draws the list in at most `rows`, and frees it. */
static void draw_section(struct screen *screen, int rows, const char *heading, struct entries *list)
{
    struct screen part = {rows, screen->columns};
    draw(&part, PLAIN, must_strdup(""));
    draw(&part, BOLD, must_format("%s (%d)", heading, list->count));
    if (list->count)
        qsort(list->items, (size_t)list->count, sizeof *list->items, compare_entries);
    for (int32_t n = 0; n < list->count && part.rows_left > 0; n++)
        draw_record(&part, list->items[n].record);
    screen->rows_left -= rows - part.rows_left;
    free(list->items);
}

void screen_draw(const struct mirror *mirror, const char *depot_id)
{
    struct winsize size = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &size);
    struct screen screen = {size.ws_row ? size.ws_row - 1 : 23, size.ws_col >= 20 ? size.ws_col - 1 : 79};
    struct board board = {0};
    size_t index;
    const json_t *day;
    json_array_foreach (mirror->days, index, day)
        gather_day(&board, day, depot_id);
    fputs("\033[H", stdout);
    draw_header(&screen, mirror, depot_id);
    draw_section(&screen, screen.rows_left / 2, "Needs attention", &board.attention);
    draw_section(&screen, screen.rows_left * 2 / 3, "Decisions", &board.decisions);
    draw_section(&screen, screen.rows_left, "Still to leave", &board.departures);
    fputs("\033[J", stdout);
}
