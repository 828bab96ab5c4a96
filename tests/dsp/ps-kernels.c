/* Each build of the parametric-stereo kernels against a plain twin. */
#include <string.h>

#include "dsp/ps/kernels.h"
#include "dsp/ps/neural/kernels.h"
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
  enum {
    STEPS = 19,
    CELLS = 21
  };
  const StagePsDrawKernels *kernels = STAGE_KERNELS_FOR (stage_ps_draw_kernels, twin_isa (isa));
  const StagePsAxis axis = { STEPS, 2, -3, 0.5f };
  StagePsCellPlane outputs[STEPS + 3], estimates[2], logits[STEPS];

  twin_fill ((float *) outputs, sizeof outputs / sizeof (float), -1, 1, 1);
  twin_fill ((float *) estimates, sizeof estimates / sizeof (float), -1, 1, 2);
  outputs[STEPS][0] = 100;
  for (int add = 0; add < 2; add++)
    kernels->peak_logits (logits, axis, (const StagePsCellPlane *) outputs,
        (const float *[]){ estimates[0], estimates[1] }, add ? -0.5f : 1.5f, add, CELLS);
  for (int c = 0; c < CELLS; c++) {
    float peak = outputs[STEPS + 1][c] * estimates[0][c] + outputs[STEPS + 2][c] * estimates[1][c];

    for (int step = 0; step < STEPS; step++) {
      float plain = outputs[step][c] -
          expf (fminf (outputs[STEPS][c], 5)) * fabsf (-3 + 0.5f * (float) step - peak);
      twin_assert_close (&logits[step][c], &plain, 1, 1e-4);
    }
  }
}

/* The shares are 1/8, 0, 3/8 and 1/2. The last cell's logits are not numbers. */
static void
test_draw (gconstpointer isa)
{
  enum {
    STEPS = 4,
    CELLS = 7
  };
  const float shares[STEPS] = { 0.125f, 0, 0.375f, 0.5f }, wanted[CELLS] = { 0, 0, 2, 2, 3, 3, 1 };
  const StagePsCellPlane uniforms = { 0, 0.12f, 0.13f, 0.49f, 0.51f, 1, 0.5f };
  StagePsCellPlane logits[STEPS] = { { 0 } }, drawn = { [CELLS - 1] = 1 }, probabilities = { 0 };

  for (int c = 0; c < CELLS; c++) {
    probabilities[c] = 0.5f;
    for (int step = 0; step < STEPS; step++)
      logits[step][c] = c == CELLS - 1 ? NAN : 100 + logf (shares[step] + 1e-30f);
  }
  STAGE_KERNELS_FOR (stage_ps_draw_kernels, twin_isa (isa))
      ->draw (drawn, probabilities, logits, STEPS, uniforms, CELLS);
  for (int c = 0; c < CELLS; c++) {
    g_assert_cmpfloat (drawn[c], ==, wanted[c]);
    g_assert_cmpfloat_with_epsilon (probabilities[c], 0.5 * shares[(int) wanted[c]], 1e-5);
  }
}

static void
test_find_largest (gconstpointer isa)
{
  const StagePsDrawKernels *kernels = STAGE_KERNELS_FOR (stage_ps_draw_kernels, twin_isa (isa));
  float values[80];

  for (size_t count = 1; count <= G_N_ELEMENTS (values); count++) {
    size_t best = 0;

    twin_fill (values, G_N_ELEMENTS (values), -9, -1, count);
    for (size_t i = 0; i < G_N_ELEMENTS (values); i++) {
      values[i] = i >= count ? 0 : i % 7 == 3 ? NAN : roundf (4 * values[i]);
      best = i < count && values[i] > values[best] ? i : best;
    }
    g_assert_cmpuint (kernels->find_largest (values, count), ==, best);
  }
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
  twin_add ("/ps-kernels/draw", test_draw);
  twin_add ("/ps-kernels/find-largest", test_find_largest);
  return g_test_run ();
}
