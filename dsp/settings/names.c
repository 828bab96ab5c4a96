#include "dsp/settings/names.h"

#include <string.h>

enum {
  LONGEST_COMPARED = 63
};

static char
plain (char letter)
{
  return letter == '_' || letter == ' ' ? '-' : g_ascii_tolower (letter);
}

bool
stage_name_matches (const char *typed, const char *name)
{
  for (; *typed && plain (*typed) == plain (*name); typed++)
    name++;
  return !*typed && !*name;
}

const char *
stage_names_find (const char *const *names, const char *typed)
{
  const char *found = NULL;

  for (const char *const *name = names; *name; name++)
    if (g_str_equal (*name, typed) || (!found && stage_name_matches (typed, *name)))
      found = *name;
  return found;
}

/* Levenshtein's distance, with a letter that was left out counted as half: people shorten names
 * more than they change them. */
static size_t
half_edits_between (const char *typed, const char *name)
{
  size_t length = MIN (strlen (name), LONGEST_COMPARED), costs[LONGEST_COMPARED + 1];

  for (size_t j = 0; j <= length; j++)
    costs[j] = j;
  for (size_t i = 0; typed[i] && i < LONGEST_COMPARED; i++) {
    size_t diagonal = costs[0];

    costs[0] += 2;
    for (size_t j = 1; j <= length; j++) {
      size_t replaced = diagonal + (plain (typed[i]) == plain (name[j - 1]) ? 0 : 2);

      diagonal = costs[j];
      costs[j] = MIN (replaced, MIN (costs[j] + 2, costs[j - 1] + 1));
    }
  }
  return costs[length];
}

char *
stage_names_offer (const char *const *names, const char *typed)
{
  g_autofree char *list = g_strjoinv (", ", (char **) names);
  size_t fewest = 2 * MIN (strlen (typed), LONGEST_COMPARED);
  const char *nearest = NULL;

  for (const char *const *name = names; *name; name++) {
    size_t edits = half_edits_between (typed, *name);

    if (edits < fewest) {
      fewest = edits;
      nearest = *name;
    }
  }
  return g_strconcat ("must be one of ", list, nearest ? "; the nearest is " : NULL, nearest, NULL);
}
