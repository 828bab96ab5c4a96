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

/* For g_free(): what stands in the way of its output, or NULL. The tables give an input by its
 * output, and by its identity. */
static char *
find_clash (const CliItem *item, GHashTable *by_output, GHashTable *by_identity)
{
  g_autofree char *identity = identity_of (item->output), *folder = g_strdup (item->output);
  const char *other = g_hash_table_lookup (by_output, item->output);

  if (other != item->input)
    return g_strdup_printf ("%s and %s would both become %s", other, item->input, item->output);
  if (identity && (other = g_hash_table_lookup (by_identity, identity)))
    return g_strdup_printf ("%s would replace the input %s", item->input, other);
  for (char *slash; (slash = strrchr (folder, '/'));) {
    *slash = '\0';
    if ((other = g_hash_table_lookup (by_output, folder)))
      return g_strdup_printf (
          "%s and the folder of %s would both become %s", other, item->input, folder);
  }
  return NULL;
}

bool
cli_batch_name_outputs (const CliOptions *options, GArray *items, GError **error)
{
  g_autoptr (GHashTable) by_output = g_hash_table_new (g_str_hash, g_str_equal);
  g_autoptr (GHashTable) by_identity =
      g_hash_table_new_full (g_str_hash, g_str_equal, g_free, NULL);
  g_autoptr (GString) clashes = g_string_new (NULL);

  for (guint i = 0; i < items->len; i++) {
    CliItem *item = CLI_ITEM (items, i);
    char *identity = identity_of (item->input);

    if (identity)
      g_hash_table_insert (by_identity, identity, item->input);
    item->output = item->state == CLI_ITEM_WAITING ? output_of (options, item) : NULL;
    if (item->output && !g_hash_table_contains (by_output, item->output))
      g_hash_table_insert (by_output, item->output, item->input);
  }
  for (guint i = 0; i < items->len; i++) {
    const CliItem *item = CLI_ITEM (items, i);
    g_autofree char *clash = item->output ? find_clash (item, by_output, by_identity) : NULL;
    g_autofree char *shown = clash ? g_filename_display_name (clash) : NULL;

    if (shown)
      cli_list_append (clashes, "\nsoundstage: ", shown);
  }
  return clashes->len == 0 ||
      cli_fail (error, CLI_EXIT_USAGE, "%s\nsoundstage: nothing was converted", clashes->str);
}
