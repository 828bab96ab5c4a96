#include "dsp/blocks/biquad.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/basic.h"

#include <math.h>

#define MAX_CUTOFF_OVER_RATE 0.499

typedef struct {
  StageBiquadShape shape;
  double warped, damping;
} Prototype;

/* One sample through two trapezoidal integrators. */
static double
step (const Prototype *filter, double state[2], double in)
{
  double g = filter->warped, k = filter->damping;
  double high = (in - (k + g) * state[0] - state[1]) / (1 + g * (k + g));
  double band = state[0] + g * high;
  double low = state[1] + g * band;

  state[0] = band + g * high;
  state[1] = low + g * band;
  return filter->shape.low * low + filter->shape.band * k * band + filter->shape.high * high;
}

void
stage_biquad_design (
    StageBiquad *biquad, StageBiquadShape shape, double cutoff_hz, double q, double rate_hz)
{
  const Prototype filter = { shape, tan (G_PI * MIN (cutoff_hz / rate_hz, MAX_CUTOFF_OVER_RATE)),
    1 / q };
  StageBlockFilter *unrolled = &biquad->unrolled;
  double after_impulse[2] = { 0, 0 };

  for (int i = 0; i < STAGE_FILTER_BLOCK; i++) {
    unrolled->impulse[i] = 0;
    unrolled->impulse[STAGE_FILTER_BLOCK + i] = (float) step (&filter, after_impulse, i == 0);
    for (int s = 0; s < 2; s++)
      unrolled->input_to_state[s][STAGE_FILTER_BLOCK - 1 - i] = (float) after_impulse[s];
  }
  for (int from = 0; from < 2; from++) {
    double state[2] = { from == 0, from == 1 };
    for (int i = 0; i < STAGE_FILTER_BLOCK; i++)
      unrolled->state_to_output[from][i] = (float) step (&filter, state, 0);
    for (int to = 0; to < 2; to++)
      unrolled->state_change[to][from] = (float) (state[to] - (to == from));
  }
}

void
stage_biquad_reset (StageBiquad *biquad)
{
  biquad->state[0] = biquad->state[1] = 0;
}

void
stage_biquad_process_with (
    const StageBiquad *biquad, float state[2], const float *in, float *out, size_t frames)
{
  if (fabsf (state[0]) + fabsf (state[1]) < STAGE_NEGLIGIBLE && stage_is_silent (in, frames))
    stage_silence_planes (&out, 1, frames);
  else
    STAGE_KERNELS (stage_filter_kernels)->two_state (&biquad->unrolled, state, in, out, frames);
}

void
stage_biquad_process (StageBiquad *biquad, const float *in, float *out, size_t frames)
{
  stage_biquad_process_with (biquad, biquad->state, in, out, frames);
}
