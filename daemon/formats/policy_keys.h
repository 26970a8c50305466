/* The policy as named settings: one table for the settings file, --set and the database. */
#pragma once

#include "dispatch/calendar.h"
#include "dispatch/policy.h"

/* Keys are dotted paths, such as "costs.change". */
int32_t policy_key_count(void);
const char *policy_key_name(int32_t key);
int32_t policy_key_find(const char *name); /* or -1 */
/* The error names the key and what it accepts. The caller adds the file and the line. */
bool policy_key_set(struct policy *policy, int32_t key, const char *value, layover_error *error);
/* Text that policy_key_set reads back to the same value. */
struct short_text policy_key_get(const struct policy *policy, int32_t key);
