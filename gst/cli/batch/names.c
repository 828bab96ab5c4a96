#include "gst/cli/batch/names.h"

#include <sys/stat.h>

/* "Mr. Smith" and "Op. 27" have no extension. */
static size_t
stem_length (const char *place)
{
  const char *dot = strrchr (place, '.');

  return dot && dot > place && dot[-1] != '/' &&
          g_regex_match_simple (
              "^\\.\\d?[a-z][a-z0-9]{0,3}$", dot, G_REGEX_RAW | G_REGEX_CASELESS, 0)
      ? (size_t) (dot - place)
      : strlen (place);
}

static char *
output_of (const CliOptions *options, const CliItem *item)
{
  g_autofree char *place = item->keeps_format && !options->format
      ? g_strdup (item->place)
      : g_strdup_printf ("%.*s.%s", (int) stem_length (item->place), item->place, item->format);

  return g_build_filename (options->output_dir, place, NULL);
}

/* For g_free(): the same for every name of one file, or NULL where there is none. */
static char *
identity_of (const char *path)
{
  struct stat status;

  return stat (path, &status) == 0
      ? g_strdup_printf ("%jx:%jx", (uintmax_t) status.st_dev, (uintmax_t) status.st_ino)
      : NULL;
}

bool
cli_batch_name_outputs (const CliOptions *options, GArray *items, GError **error)
{
  g_autoptr (GHashTable) by_output = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) by_identity =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GString) clashes = g_string_new (NULL);

  for (guint i = 0; i < items->len; i++) {
    char *identity = identity_of (CLI_ITEM (items, i)->input);

    if (identity)
      g_hash_table_insert (by_identity, identity, CLI_ITEM (items, i)->input);
  }
  for (guint i = 0; i < items->len; i++) {
    CliItem *item = CLI_ITEM (items, i);
    if (item->state != CLI_ITEM_WAITING)
      continue;

    item->output = output_of (options, item);
    g_autofree char *identity = identity_of (item->output);
    const char *rival = g_hash_table_lookup (by_output, item->output);
    const char *victim = identity ? g_hash_table_lookup (by_identity, identity) : NULL;
    g_autofree char *clash = rival
        ? g_strdup_printf ("%s and %s would both become %s", rival, item->input, item->output)
        : victim ? g_strdup_printf ("%s would replace the input %s", item->input, victim)
                 : NULL;
    g_autofree char *shown = clash ? g_filename_display_name (clash) : NULL;

    if (shown)
      cli_list_append (clashes, "\nsoundstage: ", shown);
    g_hash_table_insert (by_output, item->output, item->input);
  }
  return clashes->len == 0 ||
      cli_fail (error, CLI_EXIT_USAGE, "%s\nsoundstage: nothing was converted", clashes->str);
}
