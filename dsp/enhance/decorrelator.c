#include "dsp/enhance/decorrelator.h"

#include <glib.h>
#include <math.h>

#include "dsp/kernels/basic.h"

enum {
  STAGES = STAGE_DECORRELATOR_STAGES,
  /* Above this rate, whole multiples of a lower rate's delays give that rate's response. */
  HIGHEST_BASE_RATE_HZ = 50000,
};

/* Table 1. */
static const float gains[2][STAGES] = {
  { 0.684f, 0.678f, -0.673f, 0.692f, 0.686f },
  { -0.694f, -0.689f, 0.683f, 0.677f, -0.672f },
};

typedef struct {
  unsigned rate_hz;
  unsigned frames[2][STAGES];
} Delays;

/* The cross-correlation depends on the exact delays, and scaling Table 1 spoils it. The other rows
 * come from a search near the scaled values for a peak under 0.1. That takes some 70 frames in the
 * first stage, so the low rates ring for longer. */
static const Delays delay_table[] = {
  { 8000, { { 67, 24, 8, 6, 1 }, { 67, 39, 14, 4, 2 } } },
  { 11025, { { 82, 28, 7, 5, 4 }, { 82, 36, 15, 5, 4 } } },
  { 16000, { { 93, 28, 7, 8, 4 }, { 93, 35, 13, 4, 3 } } },
  { 22050, { { 108, 32, 14, 11, 4 }, { 108, 47, 13, 7, 4 } } },
  { 32000, { { 117, 40, 18, 10, 2 }, { 117, 49, 11, 8, 4 } } },
  { 44100, { { 169, 51, 18, 13, 5 }, { 150, 69, 21, 9, 7 } } }, /* Table 1 */
  { 48000, { { 176, 61, 19, 16, 6 }, { 176, 70, 23, 9, 7 } } },
};

static const Delays *
nearest_delays (double rate_hz)
{
  const Delays *nearest = delay_table;

  for (size_t row = 1; row < G_N_ELEMENTS (delay_table); row++)
    if (fabs (delay_table[row].rate_hz - rate_hz) < fabs (nearest->rate_hz - rate_hz))
      nearest = &delay_table[row];
  return nearest;
}

void
stage_decorrelator_init (StageDecorrelator *decorrelator, unsigned rate_hz)
{
  size_t multiple = (rate_hz + HIGHEST_BASE_RATE_HZ - 1) / HIGHEST_BASE_RATE_HZ;
  const Delays *delays = nearest_delays ((double) rate_hz / multiple);

  for (int c = 0; c < 2; c++)
    for (int s = 0; s < STAGES; s++)
      stage_allpass_init (
          &decorrelator->cascades[c][s], multiple * delays->frames[c][s], gains[c][s]);
}

void
stage_decorrelator_clear (StageDecorrelator *decorrelator)
{
  for (int c = 0; c < 2; c++)
    for (int s = 0; s < STAGES; s++)
      stage_allpass_clear (&decorrelator->cascades[c][s]);
}

void
stage_decorrelator_reset (StageDecorrelator *decorrelator)
{
  for (int c = 0; c < 2; c++)
    for (int s = 0; s < STAGES; s++)
      stage_allpass_reset (&decorrelator->cascades[c][s]);
}

void
stage_decorrelator_process (
    StageDecorrelator *decorrelator, const float *in, float *const *out, size_t frames)
{
  for (int c = 0; c < 2; c++) {
    /* Each of the paper's stages inverts, and their number is odd. */
    STAGE_KERNELS (stage_basic_kernels)->mix (out[c], in, -1, in, 0, frames);
    for (int s = 0; s < STAGES; s++)
      stage_allpass_process (&decorrelator->cascades[c][s], out[c], out[c], frames);
  }
}
