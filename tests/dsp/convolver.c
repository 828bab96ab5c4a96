/* The partitioned convolver against plain convolution. */
#include "dsp/blocks/convolver.h"

#include <complex.h>

#include "dsp/kernels/convolve.h"
#include "tests/support/twin.h"

enum {
  BINS = 48,
  PARTITIONS = 5,

  HOP = 32,
  TAPS = 3 * HOP + 7,
  INPUTS = 3,
  OUTPUTS = 2,
  FRAMES = 12 * HOP,
  CHANGE = 5 * HOP,
  FADE = 2 * HOP + 11,
};

static void
test_sum_products (gconstpointer data)
{
  const size_t first = 3;
  float ring[PARTITIONS][2][BINS], filter[PARTITIONS][2][BINS], out[2][BINS], expected[2][BINS];

  twin_fill ((float *) ring, sizeof ring / sizeof (float), -1, 1, 1);
  twin_fill ((float *) filter, sizeof filter / sizeof (float), -1, 1, 2);
  for (size_t k = 0; k < BINS; k++) {
    float complex sum = 0;
    for (size_t p = 0; p < PARTITIONS; p++) {
      size_t slot = (first + p) % PARTITIONS;
      sum += (ring[slot][0][k] + I * ring[slot][1][k]) * (filter[p][0][k] + I * filter[p][1][k]);
    }
    expected[0][k] = crealf (sum);
    expected[1][k] = cimagf (sum);
  }
  STAGE_KERNELS_FOR (stage_convolve_kernels, twin_isa (data))
      ->sum_products (out[0], out[1], (float *) ring, first, (float *) filter, PARTITIONS, BINS);
  twin_assert_close (out[0], expected[0], BINS, 1e-5);
  twin_assert_close (out[1], expected[1], BINS, 1e-5);
}

typedef struct {
  float taps[INPUTS][OUTPUTS][TAPS];
} Filters;

/* A silent hop comes before each signal. */
static _Alignas(64) float signals[INPUTS][HOP + FRAMES];

static double
plain_output (const Filters *filters, unsigned output, size_t frame)
{
  double sum = 0;

  for (unsigned c = 0; c < INPUTS; c++)
    for (size_t t = 0; t < TAPS && t <= frame; t++)
      sum += filters->taps[c][output][t] * signals[c][HOP + frame - t];
  return sum;
}

static void
change_to (StageConvolver *convolver, const Filters *filters)
{
  stage_convolver_begin_change (convolver);
  for (unsigned c = 0; c < INPUTS; c++)
    for (unsigned output = 0; output < OUTPUTS; output++)
      stage_convolver_set_filter (convolver, c, output, filters->taps[c][output]);
}

static void
assert_fades (StageConvolver *convolver, const Filters *from, const Filters *to)
{
  for (size_t at = 0; at < FRAMES; at += HOP) {
    const float *in[] = { signals[0] + HOP + at, signals[1] + HOP + at, signals[2] + HOP + at };
    float out[OUTPUTS][HOP], expected[HOP];

    if (at == CHANGE)
      change_to (convolver, to);
    g_assert_cmpint (stage_convolver_fading (convolver), ==, at >= CHANGE && at < CHANGE + FADE);
    stage_convolver_run (convolver, in, (float *[]){ out[0], out[1] });
    for (unsigned output = 0; output < OUTPUTS; output++) {
      for (size_t i = 0; i < HOP; i++) {
        double share = CLAMP (((double) (at + i + 1) - CHANGE) / FADE, 0, 1);
        expected[i] = (float) ((1 - share) * plain_output (from, output, at + i) +
            share * plain_output (to, output, at + i));
      }
      twin_assert_close (out[output], expected, HOP, 2e-5);
    }
  }
}

static void
test_matrix (void)
{
  StageConvolver *convolver =
      stage_convolver_new ((StageConvolution){ HOP, TAPS, INPUTS, OUTPUTS, FADE });
  Filters filters[2];

  twin_fill ((float *) filters, sizeof filters / (sizeof (float)), -1, 1, 1);
  for (unsigned c = 0; c < INPUTS; c++)
    twin_fill (signals[c] + HOP, FRAMES, -1, 1, 2 + c);
  change_to (convolver, &filters[0]);
  for (int round = 0; round < 2; round++) {
    stage_convolver_reset (convolver);
    assert_fades (convolver, &filters[round], &filters[1 - round]);
  }
  stage_convolver_free (convolver);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  twin_add ("/convolver/sum-products", test_sum_products);
  g_test_add_func ("/convolver/matrix", test_matrix);
  return g_test_run ();
}
