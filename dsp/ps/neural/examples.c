#include "dsp/ps/neural/examples.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/random.h"
#include "dsp/ps/encoder.h"

/* Each degradation lasts about 10 s, and starts like a new stream. */
#define STRETCH_FRAMES 430

typedef struct {
  StagePsExample *rows;
  size_t count;
  StageRandom random;
  StagePsFeatures clean, degraded;
  float gain[STAGE_PS_BANDS], noise[STAGE_PS_BANDS]; /* of power */
} Collector;

static double
between (StageRandom *random, double low, double high)
{
  return low + (high - low) * stage_random_uniform (random);
}

static bool
chance (StageRandom *random, double probability)
{
  return stage_random_uniform (random) < probability;
}

static void
choose_degradation (Collector *collector)
{
  StageRandom *random = &collector->random;
  double tilt_db = between (random, -10, 10);
  double ripple_db = between (random, 0, 4), ripple_cycles = between (random, 1, 4);
  double ripple_phase = between (random, 0, 1);
  double low_hz = chance (random, 0.3) ? between (random, 50, 300) : 0;
  double high_hz = chance (random, 0.5) ? 3000 * exp2 (between (random, 0, 2.5)) : INFINITY;
  /* From a gentle roll-off to the edge of a lower sample rate. */
  double high_order = exp2 (between (random, 1, 6));
  double noise_share = chance (random, 0.4) ? pow (10, between (random, -6, -3)) : 0;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    double place = (b + 0.5) / STAGE_PS_BANDS, hz = stage_ps_band_hz (b + 0.5);
    double colour_db = tilt_db * (place - 0.5) +
        ripple_db * sin (2 * G_PI * (ripple_cycles * place + ripple_phase));
    double passed = 1 / ((1 + pow (low_hz / hz, 4)) * (1 + pow (hz / high_hz, 2 * high_order)));
    double width = (stage_ps_band_hz (b + 1) - stage_ps_band_hz (b)) / (STAGE_PS_RATE_HZ / 2.0);

    collector->gain[b] = (float) (pow (10, colour_db / 10) * passed);
    collector->noise[b] = (float) (noise_share * width * collector->clean.total_power);
  }
  collector->degraded = (StagePsFeatures){ 0 };
}

static void
collect (void *data, const StagePsMono *mono, const StagePsParameters *image)
{
  Collector *collector = data;
  if (!stage_ps_features_update (&collector->clean, mono->power))
    return;
  if (collector->count % STRETCH_FRAMES == 0)
    choose_degradation (collector);

  StagePsExample *row = &collector->rows[collector->count++];
  uint8_t tokens[STAGE_PS_BANDS];
  float power[STAGE_PS_BANDS];

  stage_ps_quantise (image, tokens);
  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    row->iid_step[b] = (int8_t) (tokens[b] / STAGE_PS_IC_STEPS);
    row->ic_step[b] = (int8_t) (tokens[b] % STAGE_PS_IC_STEPS);
    power[b] = mono->power[b] * collector->gain[b] +
        collector->noise[b] * (float) between (&collector->random, 0.7, 1.3);
  }
  stage_ps_features_update (&collector->degraded, power);
  memcpy (row->clean, collector->clean.steps, sizeof row->clean);
  memcpy (row->degraded, collector->degraded.steps, sizeof row->degraded);
}

StagePsExample *
stage_ps_examples (const float *stereo, size_t frames, uint64_t seed, size_t *rows)
{
  Collector collector = { .rows = g_new (StagePsExample, frames / STAGE_PS_HOP),
    .random = stage_random_seeded (seed) };
  stage_ps_encode (stereo, frames, STAGE_PS_RATE_HZ, collect, &collector);
  *rows = collector.count;
  return collector.rows;
}
