/* soundstage evaluate DIR */
#include "gst/cli/learn/evaluate.h"

#include "gst/cli/learn/freeverb.h"
#include "gst/cli/learn/music.h"

#define DEFAULT_GENERATORS "decorr,nearest,regression,autoregressive,masked"

/* `choice` is NAME or NAME=MODEL. */
static bool
add_generator (StagePsTable *table, const char *choice, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (choice, "=", 2);
  StagePsGeneratorId id = 0;

  while (id < STAGE_PS_FILE && g_strcmp0 (parts[0], stage_ps_generator_name (id)) != 0)
    id++;
  if (id == STAGE_PS_FILE)
    return cli_fail (error, CLI_EXIT_USAGE, "there is no generator '%s'; choose from %s", choice,
        DEFAULT_GENERATORS);
  for (unsigned i = 0; i < table->row_count; i++)
    if (g_str_equal (table->rows[i].name, parts[0]))
      return cli_fail (error, CLI_EXIT_USAGE, "the generator '%s' is named twice", parts[0]);
  return stage_ps_table_add_generator (table, id, parts[1], error);
}

/* Names may be joined by commas, but a model's path is taken as it is. */
static bool
add_generators (StagePsTable *table, const char *const *choices, GError **error)
{
  for (; *choices; choices++) {
    g_auto (GStrv) parts = g_strsplit (*choices, ",", strchr (*choices, '=') ? 1 : -1);

    for (char **part = parts; *part; part++)
      if (!add_generator (table, *part, error))
        return false;
  }
  return true;
}

static bool
score_track (void *table, const CliTrack *track, GError **error)
{
  return stage_ps_table_add_track (table, track->stereo, track->frames, error);
}

static bool
check_ranges (const StagePsTable *table, GError **error)
{
  const StagePsSettings *settings = &table->settings;

  return cli_check_range ("renditions", table->renditions, 1, STAGE_PS_MAX_RENDITIONS, error) &&
      cli_check_range ("seed", (double) table->seed, -1, G_MAXUINT, error) &&
      cli_check_range ("smoothing", settings->smoothing, 0, 1, error) &&
      cli_check_range ("temperature", settings->temperature, -1, STAGE_PS_MAX_TEMPERATURE, error) &&
      cli_check_range ("guidance", settings->guidance, -1, STAGE_PS_MAX_GUIDANCE, error) &&
      cli_check_range ("steps", settings->steps, 0, STAGE_PS_MAX_STEPS, error);
}

bool
cli_evaluate (int argc, char **argv, GError **error)
{
  g_auto (StagePsTable)
      table = { stage_ps_defaults, .renditions = 1, .seed = stage_ps_defaults.seed };
  g_auto (GStrv) choices = NULL;
  g_autofree char *index_path = NULL;
  g_autofree char *split_names = NULL;
  gboolean json = FALSE;
  const GOptionEntry options[] = {
    { "generator", 'g', 0, G_OPTION_ARG_FILENAME_ARRAY, &choices,
        "Score this generator; may be repeated (default: all)", "NAME[=MODEL]" },
    { "renditions", 'k', 0, G_OPTION_ARG_INT, &table.renditions,
        "Mixes of each excerpt, for E_min (default: 1)", "K" },
    CLI_SPLIT_OPTION (&split_names),
    { "json", 'j', 0, G_OPTION_ARG_NONE, &json, "Print JSON in place of tables", NULL },
    { "baseline-index", 0, 0, G_OPTION_ARG_FILENAME, &index_path,
        "Training frames for the random, median and linear rows", "INDEX" },
    { "seed", 0, 0, G_OPTION_ARG_INT64, &table.seed,
        "As in psdecode, or -1 for another seed for each excerpt (default: 1)", "N" },
    { "smoothing", 0, 0, G_OPTION_ARG_DOUBLE, &table.settings.smoothing, "As in psdecode", "X" },
    { "temperature", 0, 0, G_OPTION_ARG_DOUBLE, &table.settings.temperature, "As in psdecode",
        "X" },
    { "guidance", 0, 0, G_OPTION_ARG_DOUBLE, &table.settings.guidance, "As in psdecode", "X" },
    { "steps", 0, 0, G_OPTION_ARG_INT, &table.settings.steps, "As in psdecode", "N" },
    G_OPTION_ENTRY_NULL,
  };

  if (!cli_parse (argc, argv, "DIR",
          "Scores psdecode's generators against the real stereo image of two 10 s excerpts\n"
          "of each track in DIR. The generators are " DEFAULT_GENERATORS ".",
          options, error) ||
      !check_ranges (&table, error) || !stage_ps_table_add_yardsticks (&table, index_path, error))
    return false;
  if (cli_freeverb_available ())
    stage_ps_table_add_widener (&table, "freeverb", cli_freeverb_render);
  else
    g_printerr ("No row for freeverb: that element, of gst-plugins-bad, is not installed\n");

  const char *const defaults[] = { DEFAULT_GENERATORS, NULL };
  if (!add_generators (&table, choices ? (const char *const *) choices : defaults, error) ||
      !cli_music_walk (
          argv[1], split_names, STAGE_PS_RATE_HZ, "Evaluating", score_track, &table, error))
    return false;
  (json ? cli_evaluation_print_json : cli_evaluation_print_table) (&table);
  return true;
}
