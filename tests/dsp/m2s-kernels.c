/* The mono-to-stereo kernels against plain twins, and the pattern that a seed gives. */
#include <complex.h>

#include "dsp/m2s/kernels.h"
#include "dsp/m2s/m2s.h"
#include "dsp/m2s/pattern.h"
#include "tests/support/twin.h"

enum {
  BINS = 80,
  MARGIN = STAGE_M2S_MARGIN_BINS,
};

#define KERNELS(data) STAGE_KERNELS_FOR (stage_m2s_kernels, twin_isa (data))

static void
test_power (gconstpointer data)
{
  float re[BINS], im[BINS], out[BINS], expected[BINS], largest = 0;

  twin_fill (re, BINS, -2, 2, 3);
  twin_fill (im, BINS, -2, 2, 4);
  for (size_t k = 0; k < BINS; k++) {
    expected[k] = re[k] * re[k] + im[k] * im[k];
    largest = fmaxf (largest, expected[k]);
  }
  twin_assert_close (&(float){ KERNELS (data)->power (out, re, im, BINS) }, &largest, 1, 1e-6);
  twin_assert_close (out, expected, BINS, 1e-6);
}

static void
test_average (gconstpointer data)
{
  float mean[BINS], in[BINS], expected[BINS], sum = 0;

  twin_fill (mean, BINS, 0, 1, 5);
  twin_fill (in, BINS, 0, 1, 6);
  for (size_t k = 0; k < BINS; k++) {
    expected[k] = 0.9f * mean[k] + 0.3f * in[k];
    sum += expected[k];
  }
  twin_assert_close (
      &(float){ KERNELS (data)->average (mean, 0.9f, in, 0.3f, BINS) }, &sum, 1, 1e-5);
  twin_assert_close (mean, expected, BINS, 1e-6);
}

static double
at (const float *values, int k)
{
  return k >= 0 && k < BINS ? values[k] : 0;
}

static void
test_tonalness (gconstpointer data)
{
  float magnitude[BINS], power[BINS], scratch[MARGIN + BINS + MARGIN] = { 0 };
  float out[BINS], expected[BINS];

  twin_fill (magnitude, BINS, -4, 0, 7);
  for (int k = 0; k < BINS; k++) {
    magnitude[k] = expf (magnitude[k]);
    power[k] = magnitude[k] * magnitude[k];
  }
  for (int k = 0; k < BINS; k++) {
    double mean = 0;
    double flanks =
        at (magnitude, k - STAGE_M2S_LOBE_BINS - 1) + at (magnitude, k + STAGE_M2S_LOBE_BINS + 1);

    for (int offset = -STAGE_M2S_THRESHOLD_BINS; offset <= STAGE_M2S_THRESHOLD_BINS; offset++)
      mean += at (magnitude, k + offset) / (2 * STAGE_M2S_THRESHOLD_BINS + 1);
    expected[k] = (float) (exp (-pow (STAGE_M2S_THRESHOLD_EPSILON * mean / magnitude[k], 2)) *
        exp (-pow (STAGE_M2S_PEAKINESS_EPSILON * flanks / magnitude[k], 2)));
  }
  KERNELS (data)->tonalness (out, scratch + MARGIN, power, BINS);
  twin_assert_close (out, expected, BINS, 1e-4);
}

static void
test_remove_peaks (gconstpointer data)
{
  const float threshold = 0.2f;
  float padded[MARGIN + BINS + MARGIN] = { 0 }, *score = padded + MARGIN;
  float in[2][BINS], out[2][BINS], expected[2][BINS];

  twin_fill ((float *) in, sizeof in / sizeof (float), -1, 1, 8);
  twin_fill (score, BINS, -2, 1, 9);
  for (int k = 0; k < BINS; k++) {
    float highest = score[k];

    for (int offset = -STAGE_M2S_LOBE_BINS; offset <= STAGE_M2S_LOBE_BINS; offset++)
      highest = fmaxf (highest, score[k + offset]);
    for (int part = 0; part < 2; part++)
      expected[part][k] =
          in[part][k] * (1 - CLAMP ((highest - threshold) * STAGE_M2S_FOCUS_SLOPE, 0, 1));
  }
  KERNELS (data)->remove_peaks (
      (StageSpectrum){ out[0], out[1] }, (StageSpectrum){ in[0], in[1] }, score, threshold, BINS);
  twin_assert_close (out[0], expected[0], BINS, 1e-6);
  twin_assert_close (out[1], expected[1], BINS, 1e-6);
}

static void
test_envelope_gain (gconstpointer data)
{
  float mid[BINS], side[BINS], out[BINS], expected[BINS];

  twin_fill (mid, BINS, 0, 4, 10);
  twin_fill (side, BINS, 0, 4, 11);
  mid[0] = side[0] = side[1] = mid[2] = 0;
  for (size_t k = 0; k < BINS; k++)
    expected[k] = fminf (sqrtf (0.5f * mid[k] / side[k]), 1.5f);
  KERNELS (data)->envelope_gain (out, mid, side, 0.5f, 1.5f, BINS);
  twin_assert_close (out, expected, BINS, 1e-6);
}

static void
test_quarter_turn (gconstpointer data)
{
  float in[2][BINS], gain[BINS], shape[BINS], out[2][BINS], expected[2][BINS];

  twin_fill ((float *) in, sizeof in / sizeof (float), -1, 1, 12);
  twin_fill (gain, BINS, 0, 1, 13);
  twin_fill (shape, BINS, -1, 1, 14);
  for (size_t k = 0; k < BINS; k++) {
    float complex turned = I * (in[0][k] + I * in[1][k]) * gain[k] * shape[k];
    expected[0][k] = crealf (turned);
    expected[1][k] = cimagf (turned);
  }
  KERNELS (data)->quarter_turn (
      (StageSpectrum){ out[0], out[1] }, (StageSpectrum){ in[0], in[1] }, gain, shape, BINS);
  twin_assert_close (out[0], expected[0], BINS, 1e-6);
  twin_assert_close (out[1], expected[1], BINS, 1e-6);
}

/* Users keep seeds, so the pattern must be the same on every machine and in every release. */
static void
test_pattern_is_fixed (void)
{
  static const float recorded[] = { -0.0136016f, -0.0018050f, 0.0042428f, -0.0123396f };
  StageM2sPattern *pattern = stage_m2s_pattern_new (2048, 48000, stage_m2s_defaults.seed);
  const float *taps = stage_m2s_pattern_design (pattern, stage_m2s_defaults.spread);

  twin_assert_close (taps + 500, recorded, G_N_ELEMENTS (recorded), 1e-6);
  stage_m2s_pattern_free (pattern);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/m2s/power", test_power);
  twin_add ("/m2s/average", test_average);
  twin_add ("/m2s/tonalness", test_tonalness);
  twin_add ("/m2s/remove-peaks", test_remove_peaks);
  twin_add ("/m2s/envelope-gain", test_envelope_gain);
  twin_add ("/m2s/quarter-turn", test_quarter_turn);
  g_test_add_func ("/m2s/pattern-is-fixed", test_pattern_is_fixed);
  return g_test_run ();
}
