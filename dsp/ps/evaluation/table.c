#include "dsp/ps/evaluation/table.h"

#include "dsp/ps/evaluation/baselines.h"
#include "dsp/ps/evaluation/excerpt.h"

#define EXCERPT_S 10

typedef enum {
  ROW_STEREO,
  ROW_MONO,
  ROW_ROUND_TRIP,
} RowPlace;

void
stage_ps_table_clear (StagePsTable *table)
{
  for (size_t i = 0; i < table->row_count; i++) {
    stage_ps_generator_free (table->rows[i].generator);
    stage_ps_score_clear (&table->rows[i].parameters);
    stage_ps_score_clear (&table->rows[i].rendered);
  }
  g_free (table->rows);
}

static void
add_row (StagePsTable *table, StagePsRow row)
{
  stage_ps_score_init (&row.parameters);
  stage_ps_score_init (&row.rendered);
  table->rows = g_renew (StagePsRow, table->rows, table->row_count + 1);
  table->rows[table->row_count++] = row;
}

bool
stage_ps_table_add_yardsticks (StagePsTable *table, const char *index_path, GError **error)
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
  StagePsSettings settings = table->settings;

  add_row (table, (StagePsRow){ .name = "stereo" });
  add_row (table, (StagePsRow){ .name = "mono" });
  add_row (table, (StagePsRow){ .name = "round-trip" });
  settings.model = index_path;
  for (size_t i = 0; i < G_N_ELEMENTS (baselines); i++) {
    StagePsGenerator *generator =
        stage_ps_generator_new_of_class (baselines[i].class, &bands, &settings, error);

    if (!generator)
      return false;
    add_row (table, (StagePsRow){ baselines[i].name, generator, .seeded = baselines[i].seeded });
  }
  return true;
}

bool
stage_ps_table_add_generator (
    StagePsTable *table, StagePsGeneratorId id, const char *model_path, GError **error)
{
  StagePsBands bands = stage_ps_bands (STAGE_PS_RATE_HZ);
  StagePsSettings settings = table->settings;

  settings.generator = id;
  settings.model = model_path;

  StagePsGenerator *generator = stage_ps_generator_new (&bands, &settings, error);
  if (generator)
    add_row (table,
        (StagePsRow){ stage_ps_generator_name (id), generator,
            .seeded = id != STAGE_PS_DECORR && id != STAGE_PS_REGRESSION, .refined = true });
  return generator != NULL;
}

void
stage_ps_table_add_widener (StagePsTable *table, const char *name, StagePsWidenFunc widen)
{
  add_row (table, (StagePsRow){ .name = name, .widen = widen });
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
add_to_score (StagePsScore *score, unsigned rendition, const StagePsParameters *images,
    const StagePsExcerpt *excerpt)
{
  stage_ps_score_add (score, rendition, images, excerpt->truth, excerpt->frames);
  for (size_t t = 0; t < excerpt->frames; t++)
    stage_ps_score_add_bass (score, &images[t], excerpt->mono[t].power);
}

static bool
score_row (StagePsTable *table, unsigned place, const StagePsExcerpt *excerpt,
    StagePsParameters *images, GError **error)
{
  StagePsRow *row = &table->rows[place];
  unsigned renditions = row->seeded ? (unsigned) table->renditions : 1;
  unsigned first_seed =
      table->seed >= 0 ? (unsigned) table->seed : 1 + table->excerpts * STAGE_PS_MAX_RENDITIONS;

  for (unsigned k = 0; k < renditions; k++) {
    if (row->generator) {
      table->settings.seed = first_seed + k;
      stage_ps_generator_configure (row->generator, &table->settings);
      stage_ps_excerpt_generate (excerpt, row->generator, images);
    } else {
      make_fixed_images (place, excerpt, images);
    }
    add_to_score (&row->parameters, k, images, excerpt);
    if (k > 0)
      continue;
    /* The recording and its plain downmix are audio already. */
    StagePsSettings decoding = table->settings;
    decoding.refine &= row->refined;
    if (place >= ROW_ROUND_TRIP &&
        !stage_ps_excerpt_render (excerpt, &decoding, row->generator, images, error))
      return false;
    add_to_score (&row->rendered, 0, images, excerpt);
  }
  return true;
}

static bool
score_widener (
    StagePsRow *row, const StagePsExcerpt *excerpt, StagePsParameters *images, GError **error)
{
  g_autofree float *stereo =
      row->widen (excerpt->downmix, excerpt->samples, excerpt->bands.rate_hz, error);

  if (!stereo)
    return false;
  stage_ps_excerpt_measure (excerpt, stereo, images);
  add_to_score (&row->rendered, 0, images, excerpt);
  return true;
}

bool
stage_ps_table_add_track (StagePsTable *table, const float *stereo, size_t frames, GError **error)
{
  const size_t starts[] = { frames / 4, frames / 2 };

  for (size_t i = 0; i < G_N_ELEMENTS (starts); i++) {
    g_autoptr (StagePsExcerpt) excerpt = stage_ps_excerpt_new (
        stereo + 2 * starts[i], (size_t) EXCERPT_S * STAGE_PS_RATE_HZ, STAGE_PS_RATE_HZ);
    g_autofree StagePsParameters *images = g_new (StagePsParameters, excerpt->frames);

    for (unsigned place = 0; place < table->row_count; place++)
      if (table->rows[place].widen ? !score_widener (&table->rows[place], excerpt, images, error)
                                   : !score_row (table, place, excerpt, images, error))
        return false;
    table->excerpts++;
  }
  table->tracks++;
  return true;
}

StagePsFigures
stage_ps_table_mono_figures (const StagePsTable *table)
{
  return stage_ps_score_figures (
      &table->rows[ROW_MONO].parameters, &table->rows[ROW_STEREO].parameters);
}

StagePsFigures
stage_ps_table_figures (const StagePsTable *table, const StagePsScore *score)
{
  StagePsFigures mono = stage_ps_table_mono_figures (table);
  StagePsFigures figures = stage_ps_score_figures (score, &table->rows[ROW_STEREO].parameters);

  figures.frechet /= mono.frechet;
  figures.error /= mono.error;
  figures.least_error /= mono.error;
  return figures;
}
