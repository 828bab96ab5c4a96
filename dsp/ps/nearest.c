/* PS-NN (section 3.1): each frame borrows the image of the most similar training frame. */
#include <float.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "dsp/ps/bass.h"
#include "dsp/ps/generator.h"
#include "dsp/ps/index.h"

/* A seed other than the default shifts every query by a fixed amount, which leads to other
 * neighbours. Its preferred sides are, for good, those of some entries that it draws. */
#define QUERY_SHIFT_DB 2.5
#define SEED_ENTRIES 8
/* With the past alone to choose a neighbour's sign by, one different neighbour could mirror the
 * rest of a track. So each band also prefers the side on which the recent neighbours really had it.
 */
#define PREFERRED_IID_DB 15.0f  /* root mean square over the bands */
#define PREFERENCE_WEIGHT 0.04f /* of a frame: about 0.6 s */
/* A larger IID sounds no different, but would outweigh many frames in the average. */
#define MAX_BORROWED_IID_DB 25.0f
/* Averaging narrows the image, and draws every IC to the middle. These undo that at a `smoothing`
 * of 1: a gain for the IID, and a gain and a power for 1 - IC. */
#define IID_GAIN 1.75f
#define INCOHERENCE_GAIN 1.75f
#define INCOHERENCE_POWER 1.6f
#define LOWEST_WIDENED_IC (-0.2f)
/* The IID nears this softly. Mixes seldom hold a band far to one side, but a run of like neighbours
 * does. */
#define IID_CEILING_DB 7.0f
/* A frame's weight in the mean lean, which is taken out: about 4 s. */
#define LEAN_WEIGHT 0.006f
/* The treble has too little power to count in that mean, so it has its own. Between these bands,
 * 0.5 and 1.4 kHz, the one gives way to the other. */
#define LAST_LOW_BAND 8
#define FIRST_TREBLE_BAND 14
/* A bass note must not wander, as sound in a loose band does. */
#define FIRST_LOOSE_BAND 4

typedef struct {
  StagePsGenerator generator;
  StagePsIndex index;
  float smoothing;
  bool refine;
  unsigned seed;
  int query_shift[STAGE_PS_KEY_BANDS];
  float seed_iid_db[STAGE_PS_BANDS];

  StagePsRecent recent;
  StagePsBass bass;
  StagePsParameters smoothed;
  float unmirrored_iid_db[STAGE_PS_BANDS]; /* the neighbours' recent mean */
  float lean_db, treble_lean_db;
  size_t frames; /* with sound, since the reset */
} Nearest;

/* The gain that brings these sides to the size of a preference. */
static float
preference_gain (const float iid_db[STAGE_PS_BANDS])
{
  float squares = FLT_MIN;

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    squares += iid_db[b] * iid_db[b] / STAGE_PS_BANDS;
  return PREFERRED_IID_DB / sqrtf (squares);
}

static void
use_seed (Nearest *nearest, unsigned seed)
{
  StageRandom random = stage_random_seeded (seed);

  nearest->seed = seed;
  memset (nearest->query_shift, 0, sizeof nearest->query_shift);
  memset (nearest->seed_iid_db, 0, sizeof nearest->seed_iid_db);
  if (seed == stage_ps_defaults.seed)
    return;
  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    nearest->query_shift[b] =
        (int) lround (QUERY_SHIFT_DB * STAGE_PS_KEY_STEPS_PER_DB * stage_random_gaussian (&random));
  for (int i = 0; i < SEED_ENTRIES; i++) {
    StagePsParameters image;
    float lean_db = 0;

    stage_ps_index_read (
        &nearest->index, stage_random_next (&random) % nearest->index.entries, &image);
    /* A lean would only be taken out again. */
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      lean_db += image.iid_db[b] / STAGE_PS_BANDS;
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      nearest->seed_iid_db[b] += image.iid_db[b] - lean_db;
  }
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
  nearest->refine = settings->refine;
  generator->loose_bands = STAGE_PS_BANDS - (settings->refine ? FIRST_LOOSE_BAND : 0);
  if (settings->seed != nearest->seed)
    use_seed (nearest, settings->seed);
}

static void
reset (StagePsGenerator *generator)
{
  Nearest *nearest = (Nearest *) generator;

  nearest->recent = (StagePsRecent){ 0 };
  nearest->smoothed = stage_ps_centred ();
  nearest->bass = (StagePsBass){ 0 };
  memset (nearest->unmirrored_iid_db, 0, sizeof nearest->unmirrored_iid_db);
  nearest->lean_db = nearest->treble_lean_db = 0;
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

/* A frame's weight in a running mean that starts as a plain one. */
static float
starting_weight (const Nearest *nearest, float weight)
{
  return MAX (weight, 1.0f / (float) nearest->frames);
}

static void
prefer_sides (
    Nearest *nearest, const float iid_db[STAGE_PS_BANDS], float preferred_db[STAGE_PS_BANDS])
{
  float weight = starting_weight (nearest, PREFERENCE_WEIGHT),
        *mean_db = nearest->unmirrored_iid_db;

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    mean_db[b] += weight * (iid_db[b] - mean_db[b]);

  const float *sides_db = nearest->seed == stage_ps_defaults.seed ? mean_db : nearest->seed_iid_db;
  float gain = preference_gain (sides_db);
  for (int b = 0; b < STAGE_PS_BANDS; b++)
    preferred_db[b] = gain * sides_db[b];
}

/* Mirrors the neighbour if that brings it closer to the image so far. */
static void
choose_sign (
    const Nearest *nearest, float iid_db[STAGE_PS_BANDS], const float preferred_db[STAGE_PS_BANDS])
{
  float agreement = 0;

  for (int b = 0; b < STAGE_PS_BANDS; b++)
    agreement += iid_db[b] * (nearest->smoothed.iid_db[b] + preferred_db[b]);
  for (int b = 0; b < STAGE_PS_BANDS && agreement < 0; b++)
    iid_db[b] = -iid_db[b];
}

/* Choosing signs by the past would hold a whole track to the side on which it began. */
static void
track_lean (Nearest *nearest)
{
  const float weight = starting_weight (nearest, LEAN_WEIGHT);
  float weighted_db = 0, total = 0, treble_db = 0;

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++) {
    float power = nearest->recent.sum[b] * nearest->recent.sum[b];

    weighted_db += power * nearest->smoothed.iid_db[b];
    total += power;
  }
  nearest->lean_db += weight * (weighted_db / total - nearest->lean_db);

  for (int b = FIRST_TREBLE_BAND; b < STAGE_PS_BANDS; b++)
    treble_db += nearest->smoothed.iid_db[b] / (STAGE_PS_BANDS - FIRST_TREBLE_BAND);
  nearest->treble_lean_db += weight * (treble_db - nearest->treble_lean_db);
}

static float
lean_at (const Nearest *nearest, int band)
{
  float way = (float) (band - LAST_LOW_BAND) / (FIRST_TREBLE_BAND - LAST_LOW_BAND);
  return nearest->lean_db + CLAMP (way, 0, 1) * (nearest->treble_lean_db - nearest->lean_db);
}

static void
borrow (Nearest *nearest, const StagePsMono *mono)
{
  StagePsParameters neighbour = find_neighbour (nearest);
  float weight = 1 - nearest->smoothing, preferred_db[STAGE_PS_BANDS] = { 0 };

  nearest->frames++;
  if (nearest->refine) {
    for (int b = 0; b < STAGE_PS_BANDS; b++)
      neighbour.iid_db[b] = CLAMP (neighbour.iid_db[b], -MAX_BORROWED_IID_DB, MAX_BORROWED_IID_DB);
    prefer_sides (nearest, neighbour.iid_db, preferred_db);
  }
  choose_sign (nearest, neighbour.iid_db, preferred_db);
  stage_ps_blend (&nearest->smoothed, &neighbour, starting_weight (nearest, weight));
  track_lean (nearest);
  stage_ps_bass_follow (&nearest->bass, mono->power);
}

static float
by_smoothing (const Nearest *nearest, float with_none, float with_all)
{
  return with_none + (with_all - with_none) * nearest->smoothing;
}

static void
refine (const Nearest *nearest, StagePsParameters *image)
{
  const float ceiling_db = by_smoothing (nearest, STAGE_PS_MAX_IID_DB, IID_CEILING_DB);

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    float width = b < STAGE_PS_BASS_BANDS ? stage_ps_bass_width (&nearest->bass, b) : 1;
    float iid_db = by_smoothing (nearest, 1, IID_GAIN) * (image->iid_db[b] - lean_at (nearest, b));
    float incoherence = by_smoothing (nearest, 1, INCOHERENCE_GAIN) *
        powf (MAX (1 - image->ic[b], 0), by_smoothing (nearest, 1, INCOHERENCE_POWER));
    float lowest_ic = MIN (image->ic[b], LOWEST_WIDENED_IC);

    image->iid_db[b] = width * ceiling_db * tanhf (iid_db / ceiling_db);
    image->ic[b] = 1 - width * width * MIN (incoherence, 1 - lowest_ic);
  }
}

/* The image holds through a silence. */
static void
next (StagePsGenerator *generator, const StagePsMono *mono, StagePsParameters *image)
{
  Nearest *nearest = (Nearest *) generator;

  if (stage_ps_recent_add (&nearest->recent, mono->power))
    borrow (nearest, mono);
  *image = nearest->smoothed;
  if (nearest->refine)
    refine (nearest, image);
}

static void
free_nearest (StagePsGenerator *generator)
{
  stage_ps_index_clear (&((Nearest *) generator)->index);
  stage_free (generator);
}

const StagePsGeneratorClass stage_ps_nearest = {
  .in_songs = { 0.05f, 0.5f },
  .create = create,
  .configure = configure,
  .reset = reset,
  .next = next,
  .free = free_nearest,
};
