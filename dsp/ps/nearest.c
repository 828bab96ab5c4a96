/* PS-NN (section 3.1): each frame borrows the image of the most similar training frame. */
#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/ps/generator.h"
#include "dsp/ps/index.h"

/* A seed shifts every query by a fixed amount, which leads to other neighbours. */
#define QUERY_SHIFT_DB 1.5
/* It also gives each band a side to prefer when a neighbour's sign is chosen. With the past alone
 * to go by, one different neighbour could mirror the rest of a track. */
#define PREFERRED_IID_DB 15
#define PREFERENCE_PERIOD_BANDS 9.0
/* A larger IID sounds no different, but would outweigh many frames in the average. */
#define MAX_BORROWED_IID_DB 25.0f
/* Averaging narrows the image. To undo that, the IID's gain rises by this times `smoothing`. */
#define SPREAD_PER_SMOOTHING 0.33f
/* A frame's weight in the mean lean, which is taken out: about 4 s. */
#define LEAN_WEIGHT 0.006f

typedef struct {
  StagePsGenerator generator;
  StagePsIndex index;
  float smoothing;
  unsigned seed;
  int query_shift[STAGE_PS_KEY_BANDS];
  float preferred_iid_db[STAGE_PS_BANDS];

  StagePsRecent recent;
  StagePsParameters smoothed;
  float lean_db;
  size_t frames; /* with sound, since the reset */
} Nearest;

static void
use_seed (Nearest *nearest, unsigned seed)
{
  StageRandom random = stage_random_seeded (seed);
  double phase = stage_random_uniform (&random);

  nearest->seed = seed;
  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    nearest->query_shift[b] =
        (int) lround (QUERY_SHIFT_DB * STAGE_PS_KEY_STEPS_PER_DB * stage_random_gaussian (&random));
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    nearest->preferred_iid_db[b] =
        (float) (PREFERRED_IID_DB * sin (2 * G_PI * (b / PREFERENCE_PERIOD_BANDS + phase)));
}

static StagePsGenerator *
create (const StagePsBands *bands, const StagePsSettings *settings, GError **error)
{
  StagePsIndex index;

  if (!stage_ps_index_open (&index, settings->model, error))
    return NULL;

  Nearest *nearest = STAGE_NEW (Nearest, 1);
  nearest->index = index;
  use_seed (nearest, settings->seed);
  return &nearest->generator;
}

static void
configure (StagePsGenerator *generator, const StagePsSettings *settings)
{
  Nearest *nearest = (Nearest *) generator;

  nearest->smoothing = (float) settings->smoothing;
  if (settings->seed != nearest->seed)
    use_seed (nearest, settings->seed);
}

static void
reset (StagePsGenerator *generator)
{
  Nearest *nearest = (Nearest *) generator;

  nearest->recent = (StagePsRecent){ 0 };
  nearest->smoothed = stage_ps_centred ();
  nearest->lean_db = 0;
  nearest->frames = 0;
}

static StagePsParameters
find_neighbour (const Nearest *nearest)
{
  StagePsKey query = stage_ps_key (nearest->recent.sum);
  StagePsParameters neighbour;

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    query.steps[b] = (int8_t) CLAMP (query.steps[b] + nearest->query_shift[b], INT8_MIN, INT8_MAX);
  stage_ps_index_read (
      &nearest->index, stage_ps_index_search (&nearest->index, &query), &neighbour);
  return neighbour;
}

/* Mirrors the neighbour if that brings it closer to the image so far. */
static void
choose_sign (const Nearest *nearest, float iid_db[STAGE_PS_BANDS])
{
  float agreement = 0;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    iid_db[b] = CLAMP (iid_db[b], -MAX_BORROWED_IID_DB, MAX_BORROWED_IID_DB);
    agreement += iid_db[b] * (nearest->smoothed.iid_db[b] + nearest->preferred_iid_db[b]);
  }
  for (int b = 0; b < STAGE_PS_BANDS && agreement < 0; b++)
    iid_db[b] = -iid_db[b];
}

/* Choosing signs by the past would hold a whole track to the side on which it began. */
static void
track_lean (Nearest *nearest)
{
  float weighted_db = 0, total = 0;

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++) {
    float power = nearest->recent.sum[b] * nearest->recent.sum[b];

    weighted_db += power * nearest->smoothed.iid_db[b];
    total += power;
  }
  nearest->lean_db += LEAN_WEIGHT * (weighted_db / total - nearest->lean_db);
}

/* The image holds through a silence. */
static void
next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Nearest *nearest = (Nearest *) generator;

  if (stage_ps_recent_add (&nearest->recent, mono->power)) {
    StagePsParameters neighbour = find_neighbour (nearest);
    /* A plain mean at first, so that a stream does not begin as mono. */
    float mean_weight = 1.0f / (float) ++nearest->frames;

    choose_sign (nearest, neighbour.iid_db);
    stage_ps_blend (&nearest->smoothed, &neighbour, MAX (1 - nearest->smoothing, mean_weight));
    track_lean (nearest);
  }

  float spread = 1 + SPREAD_PER_SMOOTHING * nearest->smoothing;
  *image = nearest->smoothed;
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float iid_db = spread * (image->iid_db[b] - nearest->lean_db);
    image->iid_db[b] = CLAMP (iid_db, -STAGE_PS_MAX_IID_DB, STAGE_PS_MAX_IID_DB);
  }
}

static void
free_nearest (StagePsGenerator *generator)
{
  stage_ps_index_clear (&((Nearest *) generator)->index);
  stage_free (generator);
}

const StagePsGeneratorClass stage_ps_nearest = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .next = next,
  .free = free_nearest,
};
