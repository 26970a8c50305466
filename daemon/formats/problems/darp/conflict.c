#include "formats/problems/darp/conflict.h"

#include <stdlib.h>

#include "dispatch/memory.h"
#include "formats/problems/report.h"

enum {
    MOST_IN_WORDS = 8
};

static const struct {
    const char *field, *before_subject, *before_limit;
} rules[] = {
    [LAYOVER_DARP_EARLIEST] = {"earliest", "", "cannot be before"},
    [LAYOVER_DARP_LATEST] = {"latest", "", "cannot be after"},
    [LAYOVER_DARP_MAX_WAIT] = {"max_wait", "the wait at ", "may last"},
    [LAYOVER_DARP_MAX_RIDE] = {"max_ride", "", "may last"},
    [LAYOVER_DARP_DURATION] = {"max_duration", "", "may last"},
    [LAYOVER_DARP_SEATS] = {"seats", "on leaving ", "the seats number"},
};

static char *with_clause(char *text, const struct described *described)
{
    char *longer = must_format("%s%s%s %s %.12g; ", text, rules[described->rule].before_subject, described->subject,
                               rules[described->rule].before_limit, described->limit);
    free(text);
    return longer;
}

void conflict_add(json_t *object, const layover_darp_constraint *conflict, int32_t count, double excess,
                  describer describe, const void *context)
{
    json_t *list = json_array();
    char *clauses = must_strdup("");
    for (int32_t n = 0; n < count; n++) {
        struct described described = describe(context, conflict[n]);
        json_t *entry = json_pack("{ss}", "constraint", rules[described.rule].field);
        json_object_update_new(entry, described.json);
        json_object_set_new(entry, "limit", json_amount(described.limit));
        json_array_append_new(list, entry);
        if (n < MOST_IN_WORDS - 1 || n == count - 1)
            clauses = with_clause(clauses, &described);
    }
    json_object_set_new(object, "conflict", list);
    json_object_set_new(object, "excess", json_amount(excess));
    json_object_set_new(object, "reason",
                        conflict->rule == LAYOVER_DARP_SEATS
                            ? json_sprintf("%sthat is %.0f too few", clauses, excess)
                            : json_sprintf("%swith travel%s, that misses by %.6g", clauses,
                                           count > MOST_IN_WORDS ? ", service and further limits" : " and service",
                                           excess));
    free(clauses);
}
