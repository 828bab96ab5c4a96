#include "tests/support/m2s-figures.h"

#include "tests/support/loudness.h"
#include "tests/support/measure.h"

double
m2s_downmix_error_db (const Audio *mono, const Audio *stereo, double gain)
{
  g_autoptr (Audio) downmix = audio_downmix (stereo, gain, gain);
  return measure_error_db (downmix, mono);
}

char *
m2s_loudness_cell (const Audio *mono, const Audio *stereo, gboolean of_peer)
{
  if (of_peer)
    return g_strdup ("-");
  return g_strdup_printf (
      "%+.2f", measure_loudness_lufs (stereo, 0) - measure_loudness_lufs (mono, 0));
}

double
m2s_tone_side_db (const Audio *stereo, double hz)
{
  g_autoptr (Audio) mid = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) side = audio_downmix (stereo, 0.5, -0.5);
  size_t half = stereo->frames / 2;
  double cycles_per_frame = hz / stereo->rate_hz;

  return decibels (measure_tone_power (side->planes[0] + half, half, cycles_per_frame, NULL) /
      measure_tone_power (mid->planes[0] + half, half, cycles_per_frame, NULL));
}

double
m2s_band_side_db (const Audio *stereo, double low_hz, double high_hz)
{
  g_autoptr (Audio) mid = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) side = audio_downmix (stereo, 0.5, -0.5);

  return decibels (
      measure_band_power (side, low_hz, high_hz) / measure_band_power (mid, low_hz, high_hz));
}
