/* Telling a user where in their JSON a value is. jansson keeps neither paths nor lines, so both are found afresh. */
#pragma once

#include "formats/problems/fields.h"

/* Such as "nodes[3].demand", or "the problem". The caller frees it. */
char *json_place_path(const json_t *root, struct json_place place);
/* `text` is what `root` was parsed from. A missing field is on the line where its object begins. */
int32_t json_place_line(const json_t *root, struct json_place place, const char *text);
