/* The files of web/, which embed.py builds into the program. */
#pragma once

#include <string.h>

struct asset {
    const char *name, *media_type, *text;
};

extern const struct asset assets[]; /* ends with a zeroed one */
/* report.js with its imports, and the hash by which a Content-Security-Policy admits it. */
extern const char report_script[], report_script_hash[];

static inline const struct asset *asset_find(const char *name)
{
    for (const struct asset *asset = assets; asset->name; asset++)
        if (strcmp(asset->name, name) == 0)
            return asset;
    return NULL;
}
