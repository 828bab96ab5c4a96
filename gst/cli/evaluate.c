/* soundstage evaluate DIR */
#include "gst/cli/evaluate.h"

#include "dsp/ps/evaluation/baselines.h"
#include "dsp/ps/evaluation/excerpt.h"
#include "gst/cli/music.h"

#define EXCERPT_S 10
#define MAX_RENDITIONS 1024
#define DEFAULT_GENERATORS "decorr,nearest,regression,autoregressive,masked"

typedef enum {
  ROW_STEREO,
  ROW_MONO,
  ROW_ROUND_TRIP,
  ROW_FIRST_GENERATOR,
} RowPlace;

typedef struct {
  const char *name;
  StagePsGenerator *generator; /* NULL before ROW_FIRST_GENERATOR */
  bool seeded;
  StagePsScore parameters, rendered;
} Row;

typedef struct {
  StagePsSettings settings;
  int renditions;
  gint64 seed; /* negative for a new one for each excerpt */
  GArray *rows;
  size_t tracks, excerpts;
} Job;

static void
clear_row (void *data)
{
  Row *row = data;

  stage_ps_generator_free (row->generator);
  stage_ps_score_clear (&row->parameters);
  stage_ps_score_clear (&row->rendered);
}

static void
add_row (Job *job, const char *name, StagePsGenerator *generator, bool seeded)
{
  Row row = { .name = name, .generator = generator, .seeded = seeded };

  stage_ps_score_init (&row.parameters);
  stage_ps_score_init (&row.rendered);
  g_array_append_val (job->rows, row);
}

static bool
add_yardsticks (Job *job, const char *index_path, GError **error)
{
  static const struct {
    const char *name;
    const StagePsGeneratorClass *class;
    bool seeded;
  } baselines[] = {
    { "random", &stage_ps_random_frames, true },
    { "median", &stage_ps_median, false },
    { "linear", &stage_ps_linear, false },
  };
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  StagePsSettings settings = job->settings;

  add_row (job, "stereo", NULL, false);
  add_row (job, "mono", NULL, false);
  add_row (job, "round-trip", NULL, false);
  settings.model = index_path;
  for (size_t i = 0; i < G_N_ELEMENTS (baselines); i++) {
    StagePsGenerator *generator =
        stage_ps_generator_new_of_class (baselines[i].class, &bands, &settings, error);

    if (!generator)
      return false;
    add_row (job, baselines[i].name, generator, baselines[i].seeded);
  }
  return true;
}

/* `choice` is NAME or NAME=MODEL. */
static bool
add_generator (Job *job, const char *choice, GError **error)
{
  g_auto (GStrv) parts = g_strsplit (choice, "=", 2);
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  StagePsSettings settings = job->settings;
  StagePsGeneratorId id = 0;

  while (id < STAGE_PS_FILE && g_strcmp0 (parts[0], stage_ps_generator_name (id)) != 0)
    id++;
  if (id == STAGE_PS_FILE)
    return cli_fail (error, CLI_EXIT_USAGE, "there is no generator '%s'; choose from %s", choice,
        DEFAULT_GENERATORS);
  for (unsigned i = 0; i < job->rows->len; i++)
    if (g_str_equal (g_array_index (job->rows, Row, i).name, parts[0]))
      return cli_fail (error, CLI_EXIT_USAGE, "the generator '%s' is named twice", parts[0]);

  settings.generator = id;
  settings.model = parts[1];
  StagePsGenerator *generator = stage_ps_generator_new (&bands, &settings, error);
  if (generator)
    add_row (job, stage_ps_generator_name (id), generator,
        id != STAGE_PS_DECORR && id != STAGE_PS_REGRESSION);
  return generator != NULL;
}

/* Names may be joined by commas, but a model's path is taken as it is. */
static bool
add_generators (Job *job, const char *const *choices, GError **error)
{
  for (; *choices; choices++) {
    g_auto (GStrv) parts = g_strsplit (*choices, ",", strchr (*choices, '=') ? 1 : -1);

    for (char **part = parts; *part; part++)
      if (!add_generator (job, *part, error))
        return false;
  }
  return true;
}

static void
make_fixed_images (RowPlace place, const StagePsExcerpt *excerpt, StagePsParameters *images)
{
  for (size_t t = 0; t < excerpt->frames; t++) {
    images[t] = place == ROW_MONO ? stage_ps_centred () : excerpt->truth[t];
    if (place == ROW_ROUND_TRIP) {
      uint8_t tokens[STAGE_PS_BANDS];

      stage_ps_quantise (&images[t], tokens);
      stage_ps_dequantise (tokens, &images[t]);
    }
  }
}

static void
score_row (Job *job, unsigned place, const StagePsExcerpt *excerpt, StagePsParameters *images)
{
  Row *row = &g_array_index (job->rows, Row, place);
  unsigned renditions = row->seeded ? (unsigned) job->renditions : 1;
  unsigned first_seed = job->seed >= 0 ? (unsigned) job->seed : 1 + job->excerpts * MAX_RENDITIONS;

  for (unsigned k = 0; k < renditions; k++) {
    if (row->generator) {
      job->settings.seed = first_seed + k;
      stage_ps_generator_configure (row->generator, &job->settings);
      stage_ps_excerpt_generate (excerpt, row->generator, images);
    } else {
      make_fixed_images (place, excerpt, images);
    }
    stage_ps_score_add (&row->parameters, k, images, excerpt->truth, excerpt->frames);
    if (k > 0)
      continue;
    /* The recording and its plain downmix are audio already. */
    if (place >= ROW_ROUND_TRIP)
      stage_ps_excerpt_render (excerpt, &job->settings, images);
    stage_ps_score_add (&row->rendered, 0, images, excerpt->truth, excerpt->frames);
  }
}

static bool
score_track (void *data, const CliTrack *track, GError **error)
{
  const size_t starts[] = { track->frames / 4, track->frames / 2 };
  Job *job = data;

  for (size_t i = 0; i < G_N_ELEMENTS (starts); i++) {
    g_autoptr (StagePsExcerpt) excerpt = stage_ps_excerpt_new (
        track->stereo + 2 * starts[i], (size_t) EXCERPT_S * track->rate_hz, track->rate_hz);
    g_autofree StagePsParameters *images = g_new (StagePsParameters, excerpt->frames);

    for (unsigned place = 0; place < job->rows->len; place++)
      score_row (job, place, excerpt, images);
    job->excerpts++;
  }
  job->tracks++;
  return true;
}

static StagePsFigures
relative_figures (const StagePsScore *score, const StagePsScore *truth, const StagePsFigures *mono)
{
  StagePsFigures figures = stage_ps_score_figures (score, truth);

  figures.frechet /= mono->frechet;
  figures.error /= mono->error;
  figures.least_error /= mono->error;
  return figures;
}

static void
report (const Job *job, bool json)
{
  const Row *rows = (const Row *) job->rows->data;
  const StagePsScore *truth = &rows[ROW_STEREO].parameters;
  g_autofree CliEvaluationRow *results = g_new (CliEvaluationRow, job->rows->len);
  CliEvaluation evaluation = { job->tracks, job->excerpts, (unsigned) job->renditions,
    stage_ps_score_figures (&rows[ROW_MONO].parameters, truth), results, job->rows->len };

  for (unsigned i = 0; i < job->rows->len; i++)
    results[i] = (CliEvaluationRow){ rows[i].name,
      relative_figures (&rows[i].parameters, truth, &evaluation.mono),
      relative_figures (&rows[i].rendered, truth, &evaluation.mono) };
  if (json)
    cli_evaluation_print_json (&evaluation);
  else
    cli_evaluation_print_table (&evaluation);
}

static bool
check_job (const Job *job, GError **error)
{
  const StagePsSettings *settings = &job->settings;

  return cli_check_range ("renditions", job->renditions, 1, MAX_RENDITIONS, error) &&
      cli_check_range ("seed", (double) job->seed, -1, G_MAXUINT, error) &&
      cli_check_range ("smoothing", settings->smoothing, 0, 1, error) &&
      cli_check_range ("temperature", settings->temperature, -1, STAGE_PS_MAX_TEMPERATURE, error) &&
      cli_check_range ("guidance", settings->guidance, -1, STAGE_PS_MAX_GUIDANCE, error) &&
      cli_check_range ("steps", settings->steps, 0, STAGE_PS_MAX_STEPS, error);
}

bool
cli_evaluate (int argc, char **argv, GError **error)
{
  g_autoptr (GArray) rows = g_array_new (FALSE, FALSE, sizeof (Row));
  Job job = { .settings = stage_ps_defaults, .renditions = 1, .seed = -1, .rows = rows };
  g_auto (GStrv) choices = NULL;
  g_autofree char *index_path = NULL;
  g_autofree char *split_names = NULL;
  gboolean json = FALSE;
  const GOptionEntry options[] = {
    { "generator", 'g', 0, G_OPTION_ARG_FILENAME_ARRAY, &choices,
        "Score this generator; may be repeated (default: all)", "NAME[=MODEL]" },
    { "renditions", 'k', 0, G_OPTION_ARG_INT, &job.renditions,
        "Mixes of each excerpt, for E_min (default: 1)", "K" },
    CLI_SPLIT_OPTION (&split_names),
    { "json", 'j', 0, G_OPTION_ARG_NONE, &json, "Print JSON in place of tables", NULL },
    { "baseline-index", 0, 0, G_OPTION_ARG_FILENAME, &index_path,
        "Training frames for the random, median and linear rows", "INDEX" },
    { "seed", 0, 0, G_OPTION_ARG_INT64, &job.seed,
        "Start every excerpt from this seed (default: each has its own)", "N" },
    { "smoothing", 0, 0, G_OPTION_ARG_DOUBLE, &job.settings.smoothing, "As in psdecode", "X" },
    { "temperature", 0, 0, G_OPTION_ARG_DOUBLE, &job.settings.temperature, "As in psdecode", "X" },
    { "guidance", 0, 0, G_OPTION_ARG_DOUBLE, &job.settings.guidance, "As in psdecode", "X" },
    { "steps", 0, 0, G_OPTION_ARG_INT, &job.settings.steps, "As in psdecode", "N" },
    G_OPTION_ENTRY_NULL,
  };
  CliSplit splits;

  g_array_set_clear_func (rows, clear_row);
  if (!cli_parse (argc, argv, "DIR",
          "Scores psdecode's generators against the real stereo image of two 10 s excerpts\n"
          "of each track in DIR. The generators are " DEFAULT_GENERATORS ".",
          options, error) ||
      !cli_split_parse (split_names, &splits, error) || !check_job (&job, error))
    return false;

  const char *const defaults[] = { DEFAULT_GENERATORS, NULL };
  if (!add_yardsticks (&job, index_path, error) ||
      !add_generators (&job, choices ? (const char *const *) choices : defaults, error) ||
      !cli_music_walk (argv[1], splits, STAGE_PS_RATE_HZ, "Evaluating", score_track, &job, error))
    return false;
  report (&job, json);
  return true;
}
