#include "formats/problems/scanner.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"

enum {
    SHOWN_BYTES = 40,
    NUMBER_BYTES = 64,
    PLAIN_DIGITS = 15, /* a double holds this many exactly */
};

static bool ends_line(char c)
{
    return c == '\n' || c == '\r' || c == '\0';
}

/* The bytes of the space at `at`, or 0. Text pasted from a page has no-break spaces, and DOS ends a file with 0x1A. */
static int space_length(const struct scanner *scanner, const char *at)
{
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\x1A' || (*at == ':' && scanner->colons_part))
        return 1;
    return at[0] == '\xC2' && at[1] == '\xA0' ? 2 : 0;
}

static const char *after_spaces(const struct scanner *scanner, const char *at)
{
    for (int length; (length = space_length(scanner, at));)
        at += length;
    return at;
}

bool scan_line(struct scanner *scanner)
{
    if (scanner->failed)
        return false;
    const char *at = scanner->at;
    int32_t line = scanner->line;
    do {
        if (line) {
            at += strcspn(at, "\r\n");
            if (!*at) {
                scanner->at = at;
                return false;
            }
            at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
        }
        line++;
        at = after_spaces(scanner, at);
    } while (ends_line(*at));
    scanner->at = at;
    scanner->line = line;
    return true;
}

bool scan_needed_line(struct scanner *scanner, const char *what)
{
    if (!scan_line(scanner))
        scan_refuse(scanner, "the file ends before %s", what);
    return !scanner->failed;
}

struct word scan_peek(const struct scanner *scanner)
{
    const char *start = after_spaces(scanner, scanner->at), *end = start;
    while (!scanner->failed && !ends_line(*end) && !space_length(scanner, end))
        end++;
    return (struct word){start, (int)(end - start)};
}

struct word scan_word(struct scanner *scanner)
{
    struct word word = scan_peek(scanner);
    scanner->at = word.text + word.length;
    return word;
}

struct word scan_rest(struct scanner *scanner)
{
    struct word rest = scan_word(scanner);
    for (struct word word; (word = scan_word(scanner)).length;)
        rest.length = (int)(word.text + word.length - rest.text);
    return rest;
}

/* Matrices are millions of short integers, for which strtod is slow. */
static bool parse_plain_integer(struct word word, double *value)
{
    int first = word.text[0] == '-';
    if (word.length == first || word.length > PLAIN_DIGITS)
        return false;
    int64_t sum = 0;
    for (int n = first; n < word.length; n++) {
        if (word.text[n] < '0' || word.text[n] > '9')
            return false;
        sum = sum * 10 + (word.text[n] - '0');
    }
    *value = (double)(first ? -sum : sum);
    return true;
}

static bool parse_number(struct word word, double *value)
{
    if (!word.length || word.length >= NUMBER_BYTES)
        return false;
    if (parse_plain_integer(word, value))
        return true;
    char text[NUMBER_BYTES] = {0}, *end;
    memcpy(text, word.text, (size_t)word.length);
    *value = strtod(text, &end);
    return !*end && !text[strspn(text, "0123456789+-.eE")] && isfinite(*value);
}

bool word_is_number(struct word word)
{
    double value;
    return parse_number(word, &value);
}

static bool next_number(struct scanner *scanner, const char *what, struct word *word, double *value)
{
    *word = scan_word(scanner);
    if (!word->length && scanner->across_lines && scan_needed_line(scanner, what))
        *word = scan_word(scanner);
    if (!word->length)
        scan_refuse(scanner, "the line ends before %s", what);
    else if (!parse_number(*word, value))
        scan_refuse(scanner, "%s should be a number, not \"%.*s\"%s", what, WORD_ARGUMENTS(*word),
                    memchr(word->text, ',', (size_t)word->length) ? "; write decimals with a point, and no commas"
                                                                  : "");
    return !scanner->failed;
}

double scan_number(struct scanner *scanner, const char *what, double low, double high)
{
    struct word word;
    double value = low;
    if (next_number(scanner, what, &word, &value) && (value < low || value > high))
        scan_refuse(scanner, "%s should be from %.15g to %.15g, not %.*s", what, low, high, WORD_ARGUMENTS(word));
    return scanner->failed ? low : value;
}

int64_t scan_whole(struct scanner *scanner, const char *what, int64_t low, int64_t high)
{
    struct word word;
    double value = 0;
    if (!next_number(scanner, what, &word, &value))
        return low;
    if (fabs(value) <= 0x1p53 && value == (double)(int64_t)value && (int64_t)value >= low && (int64_t)value <= high)
        return (int64_t)value;
    if (low == high)
        scan_refuse(scanner, "%s should be %" PRId64 ", not %.*s", what, low, WORD_ARGUMENTS(word));
    else
        scan_refuse(scanner, "%s should be a whole number from %" PRId64 " to %" PRId64 ", not %.*s", what, low, high,
                    WORD_ARGUMENTS(word));
    return low;
}

void scan_end_of_line(struct scanner *scanner)
{
    struct word word = scan_peek(scanner);
    if (word.length)
        scan_refuse(scanner, "\"%.*s\" follows where the line should end", WORD_ARGUMENTS(word));
}

void scan_end_of_text(struct scanner *scanner)
{
    if (scan_peek(scanner).length || scan_line(scanner)) {
        struct word word = scan_peek(scanner);
        scan_refuse(scanner, "\"%.*s\" follows where the file should end", WORD_ARGUMENTS(word));
    }
}

void scan_refuse(struct scanner *scanner, const char *format, ...)
{
    if (scanner->failed)
        return;
    scanner->failed = true;
    char cause[600];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    error_set(scanner->error, LAYOVER_ERROR_INPUT, "%s:%d: %s", scanner->name, scanner->line ? scanner->line : 1,
              cause);
}

void *scan_alloc(struct scanner *scanner, size_t count, size_t item_size)
{
    void *items = scanner->failed ? NULL : arena_alloc(scanner->arena, count, item_size);
    if (!items && !scanner->failed) {
        scan_refuse(scanner, "the problem does not fit the memory budget");
        scanner->error->status = LAYOVER_ERROR_LIMIT;
    }
    return items;
}

bool word_is(struct word word, const char *text)
{
    return strlen(text) == (size_t)word.length && strncasecmp(word.text, text, (size_t)word.length) == 0;
}

int word_shown_length(struct word word)
{
    if (word.length <= SHOWN_BYTES)
        return word.length;
    int length = SHOWN_BYTES;
    while (length > 0 && ((unsigned char)word.text[length] & 0xC0) == 0x80)
        length--;
    return length;
}
