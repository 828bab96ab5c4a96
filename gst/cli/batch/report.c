#include "gst/cli/batch/report.h"

#include <stdio.h>

#include "gst/cli/json.h"
#include "gst/cli/news.h"

enum {
  JSON_VERSION = 1
};

static const struct {
  const char *key, *words;
} states[CLI_ITEM_STATES] = {
  [CLI_ITEM_CONVERTED] = { "converted", "converted" },
  [CLI_ITEM_COPIED] = { "copied", "copied" },
  [CLI_ITEM_PLANNED] = { "planned", "to convert" },
  [CLI_ITEM_EXISTS] = { "exists", "there already" },
  [CLI_ITEM_SKIPPED] = { "skipped", "skipped" },
  [CLI_ITEM_FAILED] = { "failed", "failed" },
};

static void
append_member (GString *json, const char *key, const char *text)
{
  g_string_append_printf (json, ", \"%s\": ", key);
  if (text && *text)
    cli_json_append_string (json, text);
  else
    g_string_append (json, "null");
}

/* JSON cannot hold every name that a file can have. */
static void
append_path (GString *json, const char *key, const char *path)
{
  append_member (json, key, path);
  if (path && !g_utf8_validate (path, -1, NULL)) {
    g_autofree char *bytes = g_base64_encode ((const guchar *) path, strlen (path));

    g_string_append_printf (json, ", \"%s_base64\": \"%s\"", key, bytes);
  }
}

static void
print_json (const CliItem *item)
{
  g_autoptr (GString) json = g_string_new (NULL);

  g_string_printf (json, "{\"version\": %d", JSON_VERSION);
  append_path (json, "input", item->input);
  append_path (json, "output", item->output);
  append_member (json, "status", states[item->state].key);
  g_string_append_printf (json, ", \"exit_code\": %d", (int) item->code);
  append_member (json, "reason", item->reason);
  g_string_append (json, ", \"tracks\": [");
  for (guint i = 0; item->tracks && i < item->tracks->len; i++) {
    g_auto (GStrv) fields = g_strsplit (item->tracks->pdata[i], "\t", CLI_TRACK_FIELDS);

    g_string_append_printf (json, "%s{\"track\": %s", i ? ", " : "", fields[CLI_TRACK_NUMBER]);
    append_member (json, "from", fields[CLI_TRACK_FROM]);
    append_member (json, "layout", fields[CLI_TRACK_LAYOUT]);
    append_member (json, "codec", fields[CLI_TRACK_CODEC]);
    append_member (json, "chain", fields[CLI_TRACK_CHAIN]);
    g_string_append_c (json, '}');
  }
  g_string_append (json, "], \"warnings\": [");
  for (guint i = 0; item->warnings && i < item->warnings->len; i++)
    cli_json_append_string (g_string_append (json, i ? ", " : ""), item->warnings->pdata[i]);
  printf ("%s]}\n", json->str);
}

static void
print_tracks (FILE *to, const CliItem *item)
{
  g_autofree char *input = g_filename_display_name (item->input);
  g_autofree char *output = g_filename_display_name (item->output);

  for (guint i = 0; i < item->tracks->len; i++) {
    g_auto (GStrv) fields = g_strsplit (item->tracks->pdata[i], "\t", CLI_TRACK_FIELDS);

    fprintf (to, "%s -> %s: track %s, %s ", input, output, fields[CLI_TRACK_NUMBER],
        fields[CLI_TRACK_FROM]);
    if (*fields[CLI_TRACK_CHAIN])
      fprintf (to, "to %s %s, by %s\n", fields[CLI_TRACK_LAYOUT], fields[CLI_TRACK_CODEC],
          fields[CLI_TRACK_CHAIN]);
    else
      fprintf (to, "%s, copied\n", fields[CLI_TRACK_CODEC]);
  }
}

void
cli_batch_report (const CliOptions *options, CliItem *item)
{
  bool is_made = item->state <= CLI_ITEM_PLANNED;

  if (!is_made)
    g_clear_pointer (&item->tracks, g_ptr_array_unref);
  if (item->reason && options->output_dir)
    fprintf (stderr, "soundstage: %s%s\n", item->state == CLI_ITEM_SKIPPED ? "skipped " : "",
        item->reason);
  if (item->tracks && (options->verbose || (options->dry_run && !options->json)))
    print_tracks (options->json ? stderr : stdout, item);
  if (options->json)
    print_json (item);
  fflush (stdout);
  cli_item_forget_notes (item);
}

bool
cli_batch_sum_up (const CliOptions *options, const GArray *items, GError **error)
{
  unsigned counts[CLI_ITEM_STATES] = { 0 };
  g_autoptr (GString) summary = g_string_new (NULL), failed = g_string_new (NULL);
  CliExit code = CLI_EXIT_OK;

  for (guint i = 0; i < items->len; i++) {
    const CliItem *item = CLI_ITEM (items, i);
    g_autofree char *name = g_filename_display_name (item->input);

    counts[item->state]++;
    if (item->state != CLI_ITEM_FAILED)
      continue;
    if (!options->output_dir)
      return cli_fail (error, item->code, "%s", item->reason);
    code = code == CLI_EXIT_OK || code == item->code ? item->code : CLI_EXIT_FAILED;
    g_string_append_printf (failed, "\n  %s", name);
  }
  for (CliItemState state = CLI_ITEM_CONVERTED; state < CLI_ITEM_STATES; state++)
    if (counts[state] > 0)
      g_string_append_printf (
          summary, "%s%u %s", summary->len ? ", " : "", counts[state], states[state].words);
  if (code != CLI_EXIT_OK)
    return cli_fail (error, code, "%s:%s", summary->str, failed->str);
  if (options->output_dir)
    fprintf (stderr, "soundstage: %s\n", summary->len ? summary->str : "there are no files");
  return true;
}
