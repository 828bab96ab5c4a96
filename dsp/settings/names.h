/* Names as people type them: in any letter case, with '_' or a space for '-', or misspelt. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool stage_name_matches (const char *typed, const char *name);

/* Of NULL-ended names: the very one that was typed, else one that matches it, else NULL. */
const char *stage_names_find (const char *const *names, const char *typed);

/* For g_free(): "must be one of a, b, c", and then the nearest of those names to what
 * was typed, if any is like it. */
char *stage_names_offer (const char *const *names, const char *typed);
