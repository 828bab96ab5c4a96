#include "dsp/ps/bass.h"

#include <float.h>

#define FRAME_WEIGHT 0.05f /* about 0.5 s */
/* The bass's share of the power at which half of the narrowing applies. */
#define HALF_SHARE 0.25f

static const float most_narrowing[STAGE_PS_BASS_BANDS] = { 0.45f, 0.45f, 0.45f, 0.3f, 0.15f };

void
stage_ps_bass_follow (StagePsBass *bass, const float power[STAGE_PS_BANDS])
{
  float low = 0, total = 0;

  for (int b = 0; b < STAGE_PS_BANDS; b++) {
    total += power[b];
    low += b < STAGE_PS_BASS_BANDS - 1 ? power[b] : 0;
  }
  bass->bass += FRAME_WEIGHT * (low - bass->bass);
  bass->total += FRAME_WEIGHT * (total - bass->total);
}

float
stage_ps_bass_width (const StagePsBass *bass, int band)
{
  return 1 - most_narrowing[band] * bass->bass / (bass->bass + HALF_SHARE * bass->total + FLT_MIN);
}
