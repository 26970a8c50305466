#include "formats/files/suggest.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

#include "base/numbers.h"

enum {
    LONGEST_NAME = 63
};

/* Insertions, deletions, substitutions and swaps of neighbours. Case is free. */
static int edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    int cost[LONGEST_NAME + 1][LONGEST_NAME + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (!i || !j) {
                cost[i][j] = (int)(i + j);
                continue;
            }
            int differs = tolower((unsigned char)a[i - 1]) != b[j - 1];
            cost[i][j] = min32(cost[i - 1][j - 1] + differs, 1 + min32(cost[i - 1][j], cost[i][j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = min32(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

static const char *last_part(const char *name, size_t length)
{
    const char *dot = memrchr(name, '.', length);
    return dot ? dot + 1 : name;
}

void suggestion_consider(struct suggestion *suggestion, const char *name, size_t length)
{
    size_t given_length = strlen(suggestion->given);
    if (given_length > LONGEST_NAME || length > LONGEST_NAME)
        return;
    const char *given_word = last_part(suggestion->given, given_length), *word = last_part(name, length);
    size_t word_length = strlen(given_word);
    int distance = edit_distance(suggestion->given, given_length, name, length);
    bool misspelt = distance <= (word_length > 4 ? 2 : 1) + (word_length > 9);
    /* The right word in the wrong section, or cut short of its unit. */
    bool misplaced = word_length >= 3 && word_length <= length - (size_t)(word - name) &&
                     strncmp(given_word, word, word_length) == 0;
    if ((misspelt || misplaced) && (!suggestion->best || distance < suggestion->distance))
        *suggestion = (struct suggestion){suggestion->given, name, (int)length, distance};
}
