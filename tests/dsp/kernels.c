/* The shared kernels against their plain twins. */
#include <complex.h>
#include <string.h>

#include "dsp/blocks/biquad.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/limit.h"
#include "dsp/kernels/samples.h"
#include "dsp/kernels/spectrum.h"
#include "tests/support/twin.h"

enum {
  COUNT = 96,
  BLOCK = 16,
  MOST_CHANNELS = 10
};

static void
test_basic (gconstpointer isa)
{
  const StageBasicKernels *kernels = STAGE_KERNELS_FOR (stage_basic_kernels, twin_isa (isa));
  float a[COUNT], b[COUNT], out[5][COUNT], plain[5][COUNT], dot = 0;

  twin_fill (a, COUNT, -2, 1, 1);
  twin_fill (b, COUNT, -1, 1, 2);
  for (int i = 0; i < COUNT; i++) {
    plain[0][i] = a[i] * b[i];
    plain[1][i] = b[i] + a[i] * b[i];
    plain[2][i] = 0.3f * a[i] - 2 * b[i];
    plain[3][i] = 0.5f * (a[i] + b[i]);
    plain[4][i] = 0.5f * (a[i] - b[i]);
    dot += a[i] * b[i];
  }
  kernels->multiply (out[0], a, b, COUNT);
  kernels->multiply_add (memcpy (out[1], b, sizeof b), a, b, COUNT);
  kernels->mix (out[2], a, 0.3f, b, -2, COUNT);
  kernels->sum_difference (out[3], out[4], a, b, 0.5f, COUNT);
  for (int k = 0; k < 5; k++)
    twin_assert_close (out[k], plain[k], COUNT, 1e-6);
  g_assert_cmpfloat_with_epsilon (kernels->dot (a, b, COUNT), dot, 1e-4);

  for (int i = 0; i < COUNT; i++)
    a[i] = i % 2 ? -0.0f : -nextafterf (STAGE_NEGLIGIBLE, 0) / (float) (1 + i);
  g_assert_true (kernels->is_negligible (a, COUNT));
  for (int i = 0; i < COUNT; i++) {
    memcpy (b, a, sizeof a);
    b[i] = ldexpf (i % 2 ? STAGE_NEGLIGIBLE : -STAGE_NEGLIGIBLE, 2 * i);
    g_assert_false (kernels->is_negligible (b, COUNT));
  }
}

/* The twin is the textbook direct form of the bilinear low-pass. */
static void
test_two_state (gconstpointer isa)
{
  const double k = tan (G_PI * 1000 / 48000), q = 2, a0 = 1 + k / q + k * k;
  double past[2] = { 0, 0 };
  float signal[COUNT], plain[COUNT];
  StageBiquad biquad = { 0 };

  twin_fill (signal, COUNT, -1, 1, 3);
  for (int i = 0; i < COUNT; i++) {
    double inner = (signal[i] - 2 * (k * k - 1) * past[0] - (1 - k / q + k * k) * past[1]) / a0;
    plain[i] = (float) (k * k * (inner + 2 * past[0] + past[1]));
    past[1] = past[0];
    past[0] = inner;
  }
  stage_biquad_design (&biquad, STAGE_LOW_PASS, 1000, q, 48000);
  STAGE_KERNELS_FOR (stage_filter_kernels, twin_isa (isa))
      ->two_state (&biquad.unrolled, biquad.state, signal, signal, COUNT);
  twin_assert_close (signal, plain, COUNT, 1e-6);
}

static void
test_allpass (gconstpointer isa)
{
  const float gain = 0.6f;
  float in[COUNT], out[COUNT], plain[COUNT];

  twin_fill (in, COUNT, -1, 1, 4);
  for (int delay = 1; delay < 40; delay++) {
    float line[2 * COUNT] = { 0 };
    for (int i = 0; i < COUNT; i++)
      plain[i] = gain * in[i] + (i >= delay ? in[i - delay] - gain * plain[i - delay] : 0);
    STAGE_KERNELS_FOR (stage_filter_kernels, twin_isa (isa))
        ->allpass (line + COUNT, delay, gain, in, out, COUNT);
    twin_assert_close (out, plain, COUNT, 1e-5);
  }
}

static double complex
dft_bin (const float *values, int count, gboolean pairs, int bin)
{
  double complex sum = 0;
  for (int i = 0; i < count; i++)
    sum += (pairs ? values[2 * i] + I * values[2 * i + 1] : values[i]) *
        cexp (-2 * G_PI * I * bin * i / count);
  return sum;
}

static void
test_spectrum (gconstpointer isa)
{
  enum {
    HALF = COUNT / 2
  };
  const StageSpectrumKernels *kernels = STAGE_KERNELS_FOR (stage_spectrum_kernels, twin_isa (isa));
  float signal[COUNT], packed[COUNT + 2], again[COUNT + 2], cosine[HALF + 1], sine[HALF + 1];
  float re[HALF + 1], im[HALF + 1], plain_re[HALF + 1], plain_im[HALF + 1];

  twin_fill (signal, COUNT, -1, 1, 5);
  for (int k = 0; k <= HALF; k++) {
    double complex half = dft_bin (signal, HALF, TRUE, k);
    double complex whole = dft_bin (signal, COUNT, FALSE, k);
    packed[2 * k] = (float) creal (half);
    packed[2 * k + 1] = (float) cimag (half);
    plain_re[k] = (float) creal (whole);
    plain_im[k] = (float) cimag (whole);
    cosine[k] = (float) cos (G_PI * k / HALF);
    sine[k] = (float) sin (G_PI * k / HALF);
  }
  kernels->untangle (re, im, packed, cosine, sine, HALF);
  twin_assert_close (re, plain_re, HALF + 1, 1e-5);
  twin_assert_close (im, plain_im, HALF + 1, 1e-5);
  kernels->tangle (again, plain_re, plain_im, cosine, sine, 0.5f, HALF);
  twin_assert_close (again, packed, COUNT + 2, 1e-5);
}

static void
test_conversions (gconstpointer isa)
{
  const StageSampleKernels *kernels = STAGE_KERNELS_FOR (stage_sample_kernels, twin_isa (isa));
  float in[COUNT], out[COUNT];
  gint16 shorts[COUNT];

  twin_fill (in, COUNT, -1.5, 1.5, 6);
  kernels->to_s16 (shorts, in, COUNT);
  kernels->from_s16 (out, shorts, COUNT);
  for (int i = 0; i < COUNT; i++) {
    g_assert_cmpint (shorts[i], ==, CLAMP (lrint (in[i] * 32768.0), G_MININT16, G_MAXINT16));
    g_assert_cmpfloat (out[i], ==, shorts[i] / 32768.0);
  }
  memcpy (in + 5, (float[]){ 1e-19f, -1e-19f, 1e-21f, -1e-21f }, 4 * sizeof (float));
  kernels->gate (out, in, COUNT);
  for (int i = 0; i < COUNT; i++)
    g_assert_cmpfloat (out[i], ==, i == 7 || i == 8 ? 0 : in[i]);

  memcpy (in + 20, (float[]){ NAN, INFINITY, -INFINITY, 1e38f }, 4 * sizeof (float));
  kernels->sanitize (out, in, 1, COUNT);
  for (int i = 0; i < COUNT; i++)
    g_assert_cmpfloat (out[i], ==, isfinite (in[i]) ? CLAMP (in[i], -1, 1) : 0);
}

static void
test_interleaving (gconstpointer isa)
{
  const StageSampleKernels *kernels = STAGE_KERNELS_FOR (stage_sample_kernels, twin_isa (isa));
  float in[MOST_CHANNELS * COUNT], out[MOST_CHANNELS * COUNT + STAGE_INTERLEAVE_SLACK];
  float store[MOST_CHANNELS][COUNT], *planes[MOST_CHANNELS];

  for (unsigned channels = 1; channels <= MOST_CHANNELS; channels++) {
    planes[channels - 1] = store[channels - 1];
    twin_fill (in, channels * COUNT, -1, 1, channels);
    kernels->deinterleave (planes, in, channels, COUNT);
    for (unsigned s = 0; s < channels * COUNT; s++)
      g_assert_cmpfloat (planes[s % channels][s / channels], ==, in[s]);
    planes[channels - 1][1] = 1e-21f;
    in[2 * channels - 1] = 0;
    out[channels * COUNT] = 7;
    kernels->interleave (out, (const float *const *) planes, channels, COUNT);
    twin_assert_close (out, in, channels * COUNT, 0);
    g_assert_true (out[channels * COUNT] == 7 || channels == 3);
  }
}

static void
test_limit (gconstpointer isa)
{
  const StageLimitKernels *kernels = STAGE_KERNELS_FOR (stage_limit_kernels, twin_isa (isa));
  float left[BLOCK], right[BLOCK], plain_left[BLOCK], plain_right[BLOCK];
  float *planes[] = { left, right };
  float peak = 0, mid_peak = 0, allowed = 1, found;

  twin_fill (left, BLOCK, -1.4, 1.4, 7);
  twin_fill (right, BLOCK, -0.5, 0.5, 8);
  for (int i = 0; i < BLOCK; i++) {
    float mid = (left[i] + right[i]) / 2, side = (left[i] - right[i]) / 2;
    float gain = 1 - 0.5f * (i + 1) / BLOCK;
    peak = MAX (peak, MAX (fabsf (left[i]), fabsf (right[i])));
    mid_peak = MAX (mid_peak, fabsf (mid));
    allowed = MIN (allowed, (0.9f - fabsf (mid)) / fabsf (side));
    plain_left[i] = CLAMP ((mid + gain * side) * gain, -0.7f, 0.7f);
    plain_right[i] = CLAMP ((mid - gain * side) * gain, -0.7f, 0.7f);
  }
  g_assert_cmpfloat (kernels->planes_peak (planes, 2, 0, BLOCK), ==, peak);
  g_assert_cmpfloat (kernels->peak (left, BLOCK), ==, peak);
  g_assert_cmpfloat (allowed, <, 1);
  g_assert_cmpfloat_with_epsilon (
      kernels->side_allowance (left, right, BLOCK, 0.9f, &found), allowed, 1e-6);
  g_assert_cmpfloat (found, ==, mid_peak);
  kernels->ramp_side (left, right, 1, 0.5f);
  kernels->ramp (planes, 2, 0, 1, 0.5f, 0.7f);
  twin_assert_close (left, plain_left, BLOCK, 1e-6);
  twin_assert_close (right, plain_right, BLOCK, 1e-6);
}

static void
test_interpolate (gconstpointer isa)
{
  enum {
    POINTS = (1 + 2 * STAGE_PHASE_PAIRS) * BLOCK
  };
  StageInterpolator filters = { .tap_pairs = STAGE_MAX_TAP_PAIRS };
  float signal[COUNT], points[POINTS], plain[POINTS] = { 0 };
  const float *block = signal + STAGE_MAX_TAP_PAIRS;

  twin_fill (signal, COUNT, -1, 1, 9);
  for (int k = 0; k < STAGE_MAX_TAP_PAIRS; k++) {
    twin_fill (&filters.weights[k].halfway, 1, -1, 1, 100 + k);
    twin_fill (filters.weights[k].of_sum, STAGE_PHASE_PAIRS, -1, 1, 200 + k);
    twin_fill (filters.weights[k].of_difference, STAGE_PHASE_PAIRS, -1, 1, 300 + k);
    for (int i = 0; i < BLOCK; i++) {
      float before = block[i - k], after = block[i + 1 + k];
      plain[i] += filters.weights[k].halfway * (before + after);
      for (int p = 0; p < STAGE_PHASE_PAIRS; p++) {
        float near = filters.weights[k].of_sum[p] + filters.weights[k].of_difference[p];
        float far = filters.weights[k].of_sum[p] - filters.weights[k].of_difference[p];
        plain[(2 * p + 1) * BLOCK + i] += near * before + far * after;
        plain[(2 * p + 2) * BLOCK + i] += far * before + near * after;
      }
    }
  }
  STAGE_KERNELS_FOR (stage_limit_kernels, twin_isa (isa))->interpolate (points, block, &filters);
  twin_assert_close (points, plain, POINTS, 1e-5);
}

static void
test_spill (gconstpointer isa)
{
  const StageLimitKernels *kernels = STAGE_KERNELS_FOR (stage_limit_kernels, twin_isa (isa));
  float in[3][BLOCK], plain[3][BLOCK], *fronts[] = { in[0], in[1], in[2] };
  float peak = 0, own = 0, shared = 0;
  StageCenterProducts products = { .own = { 2 }, .shared = { 0, 4 } };

  for (int c = 0; c < 3; c++)
    twin_fill (in[c], BLOCK, -1, 1, 10 + c);
  for (int i = 0; i < BLOCK; i++) {
    float way = (i + 1.0f) / BLOCK, overall = 1 - 0.2f * way, center = in[2][i];
    for (int c = 0; c < 2; c++) {
      peak = MAX (peak, fabsf (in[c][i] + 0.3f * center));
      shared += in[c][i] * center;
      plain[c][i] = CLAMP (overall * in[c][i] + 0.3f * way * center, -0.7f, 0.7f);
    }
    own += center * center;
    plain[2][i] = CLAMP ((overall - 0.1f - 0.3f * way) * center, -0.7f, 0.7f);
  }
  g_assert_cmpfloat_with_epsilon (
      kernels->fed_peak ((const float *const *) fronts, BLOCK, 0.3f), peak, 1e-6);
  g_assert_cmpfloat_with_epsilon (
      kernels->follow_center (&products, (const float *const *) fronts, BLOCK, 0.25f),
      (shared + 3) / (own + 1.5), 1e-5);
  kernels->ramp_spill (
      fronts, 0, (StageSpillGains){ 1, 0.1f, 0 }, (StageSpillGains){ 0.8f, 0.4f, 0.3f }, 0.7f);
  for (int c = 0; c < 3; c++)
    twin_assert_close (in[c], plain[c], BLOCK, 1e-6);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/kernels/basic", test_basic);
  twin_add ("/kernels/two-state", test_two_state);
  twin_add ("/kernels/allpass", test_allpass);
  twin_add ("/kernels/spectrum", test_spectrum);
  twin_add ("/kernels/conversions", test_conversions);
  twin_add ("/kernels/interleaving", test_interleaving);
  twin_add ("/kernels/limit", test_limit);
  twin_add ("/kernels/interpolate", test_interpolate);
  twin_add ("/kernels/spill", test_spill);
  return g_test_run ();
}
