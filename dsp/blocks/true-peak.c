#include "dsp/blocks/true-peak.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/sinc.h"

/* Near Nyquist, meters of 12 taps a phase, as in BS.1770, and converters with long filters see
 * different peaks, and either may be the higher. So both count. */
#define SHORT_TAP_PAIRS 6
/* Eight points a sample miss a tone's crest by 0.17 dB at most, where four miss it by 0.69. */
#define PHASES (2 * STAGE_PHASE_PAIRS + 2)

/* Returns the sum of the halfway filter's magnitudes, which is the largest of any phase. */
static float
design (StageInterpolator *filters, unsigned tap_pairs)
{
  float most_gain = 0;

  filters->tap_pairs = tap_pairs;
  for (unsigned k = 0; k < tap_pairs; k++) {
    filters->weights[k].halfway = (float) stage_windowed_sinc (k + 0.5, tap_pairs);
    most_gain += 2 * fabsf (filters->weights[k].halfway);
    for (int p = 0; p < STAGE_PHASE_PAIRS; p++) {
      double phase = (p + 1.0) / PHASES;
      double before = stage_windowed_sinc (k + phase, tap_pairs);
      double after = stage_windowed_sinc (k + 1 - phase, tap_pairs);

      filters->weights[k].of_sum[p] = (float) ((before + after) / 2);
      filters->weights[k].of_difference[p] = (float) ((before - after) / 2);
    }
  }
  return most_gain;
}

void
stage_true_peak_init (StageTruePeak *meter)
{
  meter->kernels = STAGE_KERNELS (stage_limit_kernels);
  meter->most_gain = design (&meter->long_filters, STAGE_MAX_TAP_PAIRS);
  design (&meter->short_filters, SHORT_TAP_PAIRS);
}

void
stage_true_peak_points (
    const StageTruePeak *meter, const float *block, float points[STAGE_TRUE_PEAK_POINTS])
{
  memcpy (points, block, STAGE_BLOCK_FRAMES * sizeof (float));
  meter->kernels->interpolate (points + STAGE_BLOCK_FRAMES, block, &meter->long_filters);
  meter->kernels->interpolate (points + PHASES * STAGE_BLOCK_FRAMES, block, &meter->short_filters);
}

float
stage_true_peak_of_block (const StageTruePeak *meter, const float *block, float of_interest)
{
  _Alignas(64) float points[STAGE_TRUE_PEAK_POINTS];
  float in_reach = meter->kernels->peak (
      block - STAGE_TRUE_PEAK_REACH_FRAMES, STAGE_BLOCK_FRAMES + 2 * STAGE_TRUE_PEAK_REACH_FRAMES);

  if (in_reach * meter->most_gain < of_interest)
    return 0;
  stage_true_peak_points (meter, block, points);
  return meter->kernels->peak (points, STAGE_TRUE_PEAK_POINTS);
}
