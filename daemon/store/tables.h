/* What the store's files share. Each works within its caller's transaction, and leaves a failure in the store. */
#pragma once

#include "store/days.h"
#include "store/sql.h"

int64_t network_digest(const struct network *network);
/* Gives the number of the row in `networks`, which may have been there already. */
int64_t write_network(struct store *store, const struct network *network);
struct network *read_network(struct store *store, int64_t number, int32_t date); /* NULL on failure */

/* A journal entry's content. Position 0 is what the day started with. */
struct entry_key {
    int32_t date;
    int64_t position;
};

#define ENTRY_KEY(key) sql_date((key).date), sql_whole((key).position)

/* Those that read set the entry's fields, and the caller frees what they point to even after a failure. */
void write_plan(struct store *store, struct entry_key key, const struct journal_entry *entry);
void read_plan(struct store *store, struct entry_key key, struct journal_entry *entry);
void write_policy(struct store *store, struct entry_key key, const struct policy *policy);
struct policy read_policy(struct store *store, struct entry_key key);
void write_scenarios(struct store *store, struct entry_key key, const struct scenarios *scenarios);
struct scenarios *read_scenarios(struct store *store, struct entry_key key);

void write_past_day(struct store *store, const struct past_day *day, bool imported);
void forget_recorded_day(struct store *store, int32_t date);
