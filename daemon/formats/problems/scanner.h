/* Reading a text format by lines and words. The first failure is kept, with its file and line; after it every read
 * gives the lowest value allowed and the text seems to have ended, so a run of reads needs one check. */
#pragma once

#include <layover/base.h>

#include "base/arena.h"

struct scanner {
    const char *name;
    const char *at;    /* save and restore the struct to look ahead */
    int32_t line;      /* from 1; 0 before the first scan_line */
    bool colons_part;  /* a colon parts words, as spaces and tabs do */
    bool across_lines; /* scan_whole and scan_number go on to the next line when this one has ended */
    bool failed;
    struct arena *arena;
    layover_error *error;
};

/* A piece of the text; print it with "%.*s", WORD_ARGUMENTS(word). */
struct word {
    const char *text;
    int length;
};

/* Drops the rest of this line and goes to the next that is not blank. False at the end of the text. */
bool scan_line(struct scanner *scanner);
/* The same, but the end is a failure: "the file ends before WHAT". */
bool scan_needed_line(struct scanner *scanner, const char *what);
/* Each gives a length of 0 at the end of the line. */
struct word scan_word(struct scanner *scanner);
struct word scan_peek(const struct scanner *scanner);
struct word scan_rest(struct scanner *scanner); /* trimmed */

/* `what` names the value in messages: "the demand". A whole number may be written 12.0 or 1.2e1. */
int64_t scan_whole(struct scanner *scanner, const char *what, int64_t low, int64_t high);
double scan_number(struct scanner *scanner, const char *what, double low, double high);
/* Each fails if more follows: on this line, or anywhere. */
void scan_end_of_line(struct scanner *scanner);
void scan_end_of_text(struct scanner *scanner);

/* Fails with "NAME:LINE: ...". Set `line` first to blame an earlier one. */
void scan_refuse(struct scanner *scanner, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* Zeroed, or NULL and a failure when the memory budget is spent. */
void *scan_alloc(struct scanner *scanner, size_t count, size_t item_size);
#define SCAN_NEW(scanner, type, count) ((type *)scan_alloc(scanner, (size_t)(count), sizeof(type)))

bool word_is(struct word word, const char *text); /* in any case */
bool word_is_number(struct word word);
/* At most 40 bytes, cut between characters. */
int word_shown_length(struct word word);
#define WORD_ARGUMENTS(word) word_shown_length(word), (word).text
