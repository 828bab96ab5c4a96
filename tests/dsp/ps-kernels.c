/* Each build of the parametric-stereo kernels against a plain twin. */
#include <string.h>

#include "dsp/ps/kernels.h"
#include "tests/support/twin.h"

enum {
  FFT_SIZE = 256,
  BINS = FFT_SIZE / 2 + 1,
  BANDS = 8,
  COMPARED = 37,
};

/* Empty bands, bands within one vector and bands of several, up to the very last bin. */
static const size_t edges[BANDS + 1] = { 0, 1, 1, 6, 22, 54, 111, BINS, BINS };

static StageSpectrum
random_spectrum (guint64 seed)
{
  StageSpectrum spectrum = stage_spectrum_new (FFT_SIZE);

  twin_fill (spectrum.re, stage_fft_padded_bins (FFT_SIZE), -1, 1, seed);
  twin_fill (spectrum.im, stage_fft_padded_bins (FFT_SIZE), -1, 1, seed + 100);
  return spectrum;
}

static void
test_band_dots (gconstpointer isa)
{
  StageSpectrum a = random_spectrum (1), b = random_spectrum (2);
  float sums[BANDS], expected[BANDS] = { 0 };

  STAGE_KERNELS_FOR (stage_ps_kernels, twin_isa (isa))->band_dots (sums, a, b, edges, BANDS, 3);
  for (int band = 0; band < BANDS; band++)
    for (size_t bin = edges[band]; bin < edges[band + 1]; bin++)
      expected[band] += 3 * (a.re[bin] * b.re[bin] + a.im[bin] * b.im[bin]);
  twin_assert_close (sums, expected, BANDS, 1e-5);
  stage_spectrum_clear (&a);
  stage_spectrum_clear (&b);
}

static void
test_band_mix (gconstpointer isa)
{
  StageSpectrum a = random_spectrum (1), b = random_spectrum (2), out = random_spectrum (3);
  float a_gains[BANDS], b_gains[BANDS], re[BINS], im[BINS];

  twin_fill (a_gains, BANDS, -2, 2, 4);
  twin_fill (b_gains, BANDS, -2, 2, 5);
  STAGE_KERNELS_FOR (stage_ps_kernels, twin_isa (isa))
      ->band_mix (out, a, a_gains, b, b_gains, edges, BANDS);
  for (int band = 0; band < BANDS; band++)
    for (size_t bin = edges[band]; bin < edges[band + 1]; bin++) {
      re[bin] = a.re[bin] * a_gains[band] + b.re[bin] * b_gains[band];
      im[bin] = a.im[bin] * a_gains[band] + b.im[bin] * b_gains[band];
    }
  twin_assert_close (out.re, re, BINS, 1e-6);
  twin_assert_close (out.im, im, BINS, 1e-6);
  stage_spectrum_clear (&a);
  stage_spectrum_clear (&b);
  stage_spectrum_clear (&out);
}

static void
test_key_distances (gconstpointer isa)
{
  StageRandom random = stage_random_seeded (1);
  static const size_t queries[] = { 0, 1, COMPARED };
  StagePsKey keys[COMPARED + 1];
  int32_t distances[COMPARED];

  for (size_t k = 0; k < G_N_ELEMENTS (keys); k++)
    for (int i = 0; i < STAGE_PS_KEY_BYTES; i++)
      keys[k].steps[i] = (int8_t) stage_random_next (&random);
  memset (&keys[0], INT8_MIN, sizeof keys[0]);
  memset (&keys[1], INT8_MAX, sizeof keys[1]);

  for (size_t q = 0; q < G_N_ELEMENTS (queries); q++) {
    const StagePsKernels *kernels = STAGE_KERNELS_FOR (stage_ps_kernels, twin_isa (isa));
    int32_t least = kernels->key_distances (distances, keys, COMPARED, &keys[queries[q]]);
    double expected_least = INFINITY;

    for (size_t k = 0; k < COMPARED; k++) {
      double expected = 0;

      for (int i = 0; i < STAGE_PS_KEY_BYTES; i++)
        expected += pow (keys[k].steps[i] - keys[queries[q]].steps[i], 2);
      g_assert_cmpfloat (distances[k], ==, expected);
      expected_least = MIN (expected_least, expected);
    }
    g_assert_cmpfloat (least, ==, expected_least);
  }
}

static void
test_split_voice (gconstpointer isa)
{
  enum {
    COUNT = 32
  };
  const StagePsVoiceGains gains = { .speech = 0.3f, .singing = 0.7f, .unsure = 0.5f };
  float before[4][COUNT], after[6][COUNT], speech[COUNT], singing[COUNT];

  twin_fill ((float *) before, sizeof before / sizeof (float), -1, 1, 1);
  twin_fill (speech, COUNT, 0, 0.5f, 2);
  twin_fill (singing, COUNT, 0, 0.5f, 3);
  memcpy (after, before, sizeof before);
  STAGE_KERNELS_FOR (stage_ps_kernels, twin_isa (isa))
      ->split_voice ((StageSpectrum){ after[4], after[5] }, (StageSpectrum){ after[0], after[1] },
          (StageSpectrum){ after[2], after[3] }, speech, singing, gains, COUNT);
  for (int i = 0; i < COUNT; i++) {
    double m = speech[i] + singing[i];
    double spread = (1 - m) * (1 - m / 2) + 0.3 * speech[i] + 0.7 * singing[i];

    for (int part = 0; part < 4; part++)
      g_assert_cmpfloat_with_epsilon (after[part][i], before[part][i] * spread, 1e-6);
    for (int part = 0; part < 2; part++)
      g_assert_cmpfloat_with_epsilon (after[part][i] + after[4 + part][i], before[part][i], 1e-6);
  }
}

static void
test_peak_logits (gconstpointer isa)
{
  const StagePsKernels *kernels = STAGE_KERNELS_FOR (stage_ps_kernels, twin_isa (isa));
  float free_logits[32], logits[32];
  const StagePsPeak peak = { free_logits, 19, 4.5f, 2 };

  twin_fill (free_logits, G_N_ELEMENTS (free_logits), -1, 1, 1);
  kernels->peak_logits (logits, &peak, 1.5f, false);
  kernels->peak_logits (logits, &peak, -0.5f, true);
  for (int i = 0; i < peak.steps; i++)
    g_assert_cmpfloat_with_epsilon (logits[i], free_logits[i] - 2 * fabs (i - 4.5), 1e-4);
  for (size_t i = peak.steps; i < G_N_ELEMENTS (logits); i++)
    g_assert_cmpfloat (logits[i], <, -1e29);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/ps-kernels/band-dots", test_band_dots);
  twin_add ("/ps-kernels/band-mix", test_band_mix);
  twin_add ("/ps-kernels/key-distances", test_key_distances);
  twin_add ("/ps-kernels/split-voice", test_split_voice);
  twin_add ("/ps-kernels/peak-logits", test_peak_logits);
  return g_test_run ();
}
