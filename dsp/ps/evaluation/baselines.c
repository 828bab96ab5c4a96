#include "dsp/ps/evaluation/baselines.h"

#include "dsp/blocks/random.h"
#include "dsp/ps/evaluation/score.h"
#include "dsp/ps/index.h"

typedef struct {
  StagePsGenerator generator;
  StagePsIndex index;
  unsigned seed;
  StageRandom random;
  StagePsParameters median;
  StagePsRecent recent;
  double *weights;
} Baseline;

static StagePsGenerator *
create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  StagePsIndex index;

  if (!stage_ps_index_open (&index, settings->model, error))
    return NULL;

  Baseline *baseline = g_new0 (Baseline, 1);
  baseline->index = index;
  return &baseline->generator;
}

static void
configure (StagePsGenerator *generator, const StagePsSettings *settings)
{
  ((Baseline *) generator)->seed = settings->seed;
}

static void
reset (StagePsGenerator *generator)
{
  Baseline *baseline = (Baseline *) generator;

  baseline->random = stage_random_seeded (baseline->seed);
  baseline->recent = (StagePsRecent){ 0 };
}

static void
free_baseline (StagePsGenerator *generator)
{
  Baseline *baseline = (Baseline *) generator;

  stage_ps_index_clear (&baseline->index);
  g_free (baseline->weights);
  g_free (baseline);
}

static void
next_random (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Baseline *baseline = (Baseline *) generator;
  size_t entry = stage_random_next (&baseline->random) % baseline->index.entries;

  stage_ps_index_read (&baseline->index, entry, image);
}

const StagePsGeneratorClass stage_ps_random_frames = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .next = next_random,
  .free = free_baseline,
};

static int
median_step (const size_t *counts, size_t total)
{
  int step = 0;

  for (size_t so_far = counts[0]; 2 * so_far < total; so_far += counts[step])
    step++;
  return step;
}

static StagePsGenerator *
create_median (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  Baseline *baseline = (Baseline *) create (bands, settings, error);

  if (!baseline)
    return NULL;

  const StagePsIndex *index = &baseline->index;
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    size_t iid_counts[STAGE_PS_IID_STEPS] = { 0 }, ic_counts[STAGE_PS_IC_STEPS] = { 0 };

    for (size_t entry = 0; entry < index->entries; entry++) {
      uint8_t token = index->tokens[entry * STAGE_PS_BANDS + b];

      iid_counts[token / STAGE_PS_IC_STEPS]++;
      ic_counts[token % STAGE_PS_IC_STEPS]++;
    }
    baseline->median.iid_db[b] = stage_ps_iid_steps_db[median_step (iid_counts, index->entries)];
    baseline->median.ic[b] = stage_ps_ic_steps[median_step (ic_counts, index->entries)];
  }
  return &baseline->generator;
}

static void
next_median (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  *image = ((Baseline *) generator)->median;
}

const StagePsGeneratorClass stage_ps_median = {
  .create = create_median,
  .next = next_median,
  .free = free_baseline,
};

static StagePsGenerator *
create_linear (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  Baseline *baseline = (Baseline *) create (bands, settings, error);
  double pair[STAGE_PS_KEY_BANDS + STAGE_PS_VECTOR_SIZE];
  StageGaussian pairs;

  if (!baseline)
    return NULL;
  stage_gaussian_init (&pairs, G_N_ELEMENTS (pair));
  for (size_t entry = 0; entry < baseline->index.entries; entry++) {
    StagePsParameters image;

    for (int k = 0; k < STAGE_PS_KEY_BANDS; k++)
      pair[k] = baseline->index.keys[entry].steps[k];
    stage_ps_index_read (&baseline->index, entry, &image);
    stage_ps_to_vector (&image, pair + STAGE_PS_KEY_BANDS);
    stage_gaussian_add (&pairs, pair);
  }
  baseline->weights = stage_gaussian_regress (&pairs, STAGE_PS_KEY_BANDS);
  stage_gaussian_clear (&pairs);
  return &baseline->generator;
}

static float
predict (const double *weights, int output, const StagePsKey *key)
{
  const double *row = weights + output * (STAGE_PS_KEY_BANDS + 1);
  double sum = row[STAGE_PS_KEY_BANDS];

  for (int k = 0; k < STAGE_PS_KEY_BANDS; k++)
    sum += row[k] * key->steps[k];
  return (float) sum;
}

static void
next_linear (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Baseline *baseline = (Baseline *) generator;

  if (!stage_ps_recent_add (&baseline->recent, mono->power))
    return;

  StagePsKey key = stage_ps_key (baseline->recent.sum);
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float iid_db = predict (baseline->weights, b, &key) / STAGE_PS_IID_WEIGHT;
    float ic = predict (baseline->weights, STAGE_PS_BANDS + b, &key);

    image->iid_db[b] = CLAMP (iid_db, -STAGE_PS_MAX_IID_DB, STAGE_PS_MAX_IID_DB);
    image->ic[b] = CLAMP (ic, -1, 1);
  }
}

const StagePsGeneratorClass stage_ps_linear = {
  .create = create_linear,
  .reset = reset,
  .next = next_linear,
  .free = free_baseline,
};
