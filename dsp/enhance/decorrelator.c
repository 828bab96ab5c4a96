#include "dsp/enhance/decorrelator.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"

enum {
  STAGES = STAGE_DECORRELATOR_STAGES,
  /* Above this rate, whole multiples of a lower rate's delays give that rate's response. */
  HIGHEST_BASE_RATE_HZ = 50000,
};

enum {
  PLANE_LEFT,
  PLANE_RIGHT,
  PLANE_INVERTED,
  PLANE_BETWEEN,
  PLANES,
  PLANE_FRAMES = STAGE_CHUNK_FRAMES + STAGE_ALLPASS_SLACK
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
    for (int s = 0; s < STAGES; s++) {
      StageDecorrelatorStage *stage = &decorrelator->cascades[c][s];
      stage->delay_frames = multiple * delays->frames[c][s];
      stage->line = STAGE_NEW (float, stage->delay_frames + PLANE_FRAMES);
    }
  decorrelator->planes = stage_planes_new (PLANES, PLANE_FRAMES);
  decorrelator->kernels = STAGE_KERNELS (stage_enhance_kernels);
}

void
stage_decorrelator_clear (StageDecorrelator *decorrelator)
{
  for (int c = 0; c < 2; c++)
    for (int s = 0; s < STAGES; s++)
      g_clear_pointer (&decorrelator->cascades[c][s].line, stage_free);
  g_clear_pointer (&decorrelator->planes, stage_free);
}

void
stage_decorrelator_reset (StageDecorrelator *decorrelator)
{
  for (int c = 0; c < 2; c++)
    for (int s = 0; s < STAGES; s++) {
      StageDecorrelatorStage *stage = &decorrelator->cascades[c][s];
      memset (stage->line, 0, stage->delay_frames * sizeof (float));
    }
}

const float *const *
stage_decorrelator_process (StageDecorrelator *decorrelator, const float *in, size_t frames)
{
  float **planes = decorrelator->planes;

  /* Each of the paper's stages inverts, and their number is odd. */
  STAGE_KERNELS (stage_basic_kernels)->mix (planes[PLANE_INVERTED], in, -1, in, 0, frames);
  for (int c = 0; c < 2; c++) {
    const float *from = planes[PLANE_INVERTED];

    for (int s = 0; s < STAGES; s++) {
      const StageDecorrelatorStage *stage = &decorrelator->cascades[c][s];
      size_t delay = stage->delay_frames;
      float *to = planes[s % 2 ? PLANE_BETWEEN : PLANE_LEFT + c];

      decorrelator->kernels->allpass (stage->line + delay, delay, gains[c][s], from, to, frames);
      memmove (stage->line, stage->line + frames, delay * sizeof (float));
      from = to;
    }
  }
  return (const float *const *) planes;
}
