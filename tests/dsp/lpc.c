/* Linear prediction, line spectral frequencies and the envelopes made of them. */
#include <complex.h>

#include "dsp/blocks/random.h"
#include "dsp/m2s/features.h"
#include "tests/support/audio.h"

static void
test_first_order_process (void)
{
  const double pole = 0.9;
  double autocorrelation[STAGE_LPC_LENGTH], a[STAGE_LPC_LENGTH];

  for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++)
    autocorrelation[lag] = pow (pole, lag) / (1 - pole * pole);
  double residual = stage_lpc_from_autocorrelation (a, autocorrelation);
  g_assert_cmpfloat_with_epsilon (residual, 1, 1e-9);
  for (int n = 1; n < STAGE_LPC_LENGTH; n++)
    g_assert_cmpfloat_with_epsilon (a[n], n == 1 ? -pole : 0, 1e-9);
}

static void
test_flat_spectrum (void)
{
  double a[STAGE_LPC_LENGTH] = { 1 };
  float lsf[STAGE_LPC_ORDER];

  stage_lpc_to_lsf (lsf, a);
  for (int i = 0; i < STAGE_LPC_ORDER; i++)
    g_assert_cmpfloat_with_epsilon (lsf[i], G_PI * (i + 1) / STAGE_LPC_LENGTH, 1e-6);
}

/* Of a few strong tones in weak noise, which packs the LSFs closely. */
static void
random_predictor (StageRandom *random, double a[STAGE_LPC_LENGTH])
{
  double autocorrelation[STAGE_LPC_LENGTH] = { 1e-4 };

  for (int tone = (int) (stage_random_next (random) % 20); tone >= 0; tone--) {
    double angle = G_PI * pow (stage_random_uniform (random), 3);
    double power = stage_random_uniform (random);

    for (int lag = 0; lag < STAGE_LPC_LENGTH; lag++)
      autocorrelation[lag] += power * cos (lag * angle) * exp (-3e-5 * lag * lag);
  }
  stage_lpc_from_autocorrelation (a, autocorrelation);
}

static void
test_round_trip (void)
{
  StageRandom random = stage_random_seeded (1);

  for (int trial = 0; trial < 300; trial++) {
    double a[STAGE_LPC_LENGTH], back[STAGE_LPC_LENGTH];
    float lsf[STAGE_LPC_ORDER];

    random_predictor (&random, a);
    stage_lpc_to_lsf (lsf, a);
    stage_lpc_from_lsf (back, lsf);
    for (int n = 0; n < STAGE_LPC_LENGTH; n++)
      g_assert_cmpfloat_with_epsilon (back[n], a[n], 1e-3);
    for (int i = 1; i < STAGE_LPC_ORDER; i++)
      g_assert_cmpfloat (lsf[i], >, lsf[i - 1]);
  }
}

/* By the Schur-Cohn test: every reflection coefficient is under 1. */
static void
assert_stable (double a[STAGE_LPC_LENGTH])
{
  for (int order = STAGE_LPC_ORDER; order > 0; order--) {
    double reflection = a[order], lower[STAGE_LPC_LENGTH];

    g_assert_cmpfloat (fabs (reflection), <, 1);
    for (int n = 0; n < order; n++)
      lower[n] = (a[n] - reflection * a[order - n]) / (1 - reflection * reflection);
    memcpy (a, lower, order * sizeof (double));
  }
}

static void
test_stabilize (void)
{
  const float gap = 0.02f;
  StageRandom random = stage_random_seeded (2);

  for (int trial = 0; trial < 100; trial++) {
    double a[STAGE_LPC_LENGTH];
    float lsf[STAGE_LPC_ORDER];

    for (int i = 0; i < STAGE_LPC_ORDER; i++)
      lsf[i] = (float) (G_PI * (i + 1 + stage_random_gaussian (&random)) / STAGE_LPC_LENGTH);
    lsf[trial % STAGE_LPC_ORDER] = trial % 2 ? NAN : INFINITY;
    stage_lsf_stabilize (lsf, gap);
    for (int i = 0; i <= STAGE_LPC_ORDER; i++)
      g_assert_cmpfloat (
          (i < STAGE_LPC_ORDER ? lsf[i] : G_PI) - (i > 0 ? lsf[i - 1] : 0), >, 0.99 * gap);
    stage_lpc_from_lsf (a, lsf);
    assert_stable (a);
  }
}

/* Two poles at 2 kHz, driven by noise of unit power. */
static double
resonance_power (double hz)
{
  double complex z = cexp (-I * G_PI * hz / STAGE_M2S_ENVELOPE_TOP_HZ);
  return pow (cabs (1 - 2 * 0.8 * cos (G_PI / 8) * z + 0.64 * z * z), -2);
}

static void
test_envelope_at_any_rate (void)
{
  static const unsigned rates_hz[] = { 32000, 44100, 48000, 192000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    StageM2sAnalyzer analyzer;
    StageM2sEnvelope envelope;

    stage_m2s_analyzer_init (&analyzer, rates_hz[r]);
    g_autofree float *power = g_new0 (float, analyzer.padded_bins);
    for (size_t k = 0; k < analyzer.bins; k++)
      power[k] = (float) (resonance_power (k * analyzer.bin_hz) / analyzer.emphasis[k] /
          (double) analyzer.bins);
    power[0] /= 2;
    power[analyzer.bins - 1] /= 2;

    stage_m2s_envelope_fit (&analyzer, power, &envelope);
    stage_m2s_envelope_whitening (&analyzer, &envelope, power);
    g_assert_cmpfloat_with_epsilon (envelope.level_db, 0, 0.1);
    for (size_t k = 0; k < analyzer.bins; k++)
      g_assert_cmpfloat_with_epsilon (
          decibels (power[k] * resonance_power (k * analyzer.bin_hz)), 0, 0.5);
    stage_m2s_analyzer_clear (&analyzer);
  }
}

static void
test_features_of_a_panned_source (void)
{
  g_autoptr (Audio) noise = audio_white (STAGE_M2S_FEATURE_RATE_HZ, 1, 110000, 0.1, 3);
  g_autoptr (Audio) panned = audio_pan (noise, 1.5, 0.5);
  g_autofree float *stereo = audio_interleave (panned);
  size_t count, usable = 0;
  g_autofree StageM2sFeatureRow *rows =
      (StageM2sFeatureRow *) stage_m2s_features (stereo, panned->frames, &count);

  g_assert_cmpuint (count, >, 100);
  for (size_t i = 0; i < count; i++) {
    g_assert_cmpfloat_with_epsilon (rows[i].side.level_db - rows[i].mid.level_db, -6.02, 0.05);
    for (int n = 0; n < STAGE_LPC_ORDER; n++)
      g_assert_cmpfloat_with_epsilon (rows[i].side.lsf[n], rows[i].mid.lsf[n], 1e-3);
    usable += rows[i].usable == 1;
  }
  g_assert_cmpuint (usable, ==, count - 2 * (size_t) STAGE_M2S_CONTEXT_FRAMES);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/lpc/first-order-process", test_first_order_process);
  g_test_add_func ("/lpc/flat-spectrum", test_flat_spectrum);
  g_test_add_func ("/lpc/round-trip", test_round_trip);
  g_test_add_func ("/lpc/stabilize", test_stabilize);
  g_test_add_func ("/lpc/envelope-at-any-rate", test_envelope_at_any_rate);
  g_test_add_func ("/lpc/features-of-a-panned-source", test_features_of_a_panned_source);
  return g_test_run ();
}
