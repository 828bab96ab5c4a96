#include "dsp/enhance/section.h"

#include <math.h>

static StageSection
look_ahead (double gain, double a1, double a2)
{
  StageSection section = { .gain = (float) gain };

  for (int level = 0; level < STAGE_SECTION_LEVELS; level++) {
    section.a1[level] = (float) a1;
    section.a2[level] = (float) a2;
    a1 = 2 * a2 - a1 * a1;
    a2 = a2 * a2;
  }
  return section;
}

StageSection
stage_section_low_pass (double cutoff_hz, double rate_hz)
{
  double g = tan (G_PI * cutoff_hz / rate_hz);
  return look_ahead (g / (g + 1), (g - 1) / (g + 1), 0);
}

StageSection
stage_section_band_pass (double centre_hz, double q, double rate_hz)
{
  double g = tan (G_PI * centre_hz / rate_hz), a0 = g * g + g / q + 1;
  return look_ahead (g / q / a0, 2 * (g * g - 1) / a0, (g * g - g / q + 1) / a0);
}
