#include "dsp/ps/key.h"

#include <float.h>
#include <glib.h>
#include <math.h>
#include <string.h>

/* Changing anything here calls for a new version of the index. */
#define SILENT_POWER 1e-18f
/* Bands 60 dB under the whole all look alike, whatever noise or codec filled them. */
#define FLOOR_SHARE 1e-6f
/* The level is the mean of these bands, 70 Hz to 3.1 kHz, which even a poor recording has. */
enum {
  FIRST_LEVEL_BAND = 2,
  LEVEL_BANDS = 18,
};

G_STATIC_ASSERT ((int) STAGE_PS_KEY_BANDS <= (int) STAGE_PS_KEY_BYTES);

bool
stage_ps_recent_add (StagePsRecent *recent, const float power[STAGE_PS_BANDS])
{
  float total = 0;

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    total += power[b];
  if (total < SILENT_POWER)
    return false;

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    recent->amplitudes[recent->next_row][b] = sqrtf (power[b]);
  recent->next_row = (recent->next_row + 1) % STAGE_PS_KEY_FRAMES;

  /* Summed afresh: a running sum would keep the rounding errors of a loud passage. */
  memset (recent->sum, 0, sizeof recent->sum);
  for (int row = 0; row < STAGE_PS_KEY_FRAMES; row++)
    for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
      recent->sum[b] += recent->amplitudes[row][b];
  return true;
}

StagePsKey
stage_ps_key (const float amplitude[STAGE_PS_KEY_BANDS])
{
  float total = FLT_MIN, level_db = 0, band_db[STAGE_PS_KEY_BANDS];
  StagePsKey key = { 0 };

  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    total += amplitude[b] * amplitude[b];
  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    band_db[b] = (float) (10 / G_LN10) * logf (amplitude[b] * amplitude[b] / total + FLOOR_SHARE);
  for (int b = FIRST_LEVEL_BAND; b < FIRST_LEVEL_BAND + LEVEL_BANDS; b++)
    level_db += band_db[b] / LEVEL_BANDS;

  /* The floor keeps every band within 60 dB of the level, which is 120 steps. */
  for (int b = 0; b < STAGE_PS_KEY_BANDS; b++)
    key.steps[b] = (int8_t) lrintf ((band_db[b] - level_db) * STAGE_PS_KEY_STEPS_PER_DB);
  return key;
}
