#include "dsp/upmix/quadrature-kernels.h"

#include "dsp/upmix/panning.h"

/* The angle is steep where the share nears 1. This keeps a lone source out of the front pair, for
 * at most 0.2 dB of loudness. */
#define SLACK 1.02f

STAGE_INLINE StageVec
average (float *past, StageVec now, float weight)
{
  StageVec result = (1 - weight) * vec_load (past) + weight * now;

  vec_store (past, result);
  return result;
}

static void
turn_bins (StageTurn turn, const StageSpectrum *in, float *const *averages, StageSpectrum stem,
    size_t bins)
{
  for (size_t k = 0; k < bins; k += STAGE_LANES) {
    StageVec re = vec_load (stem.re + k), im = vec_load (stem.im + k);
    StageVec whole_re =
        turn.left_gain * vec_load (in[0].re + k) + turn.right_gain * vec_load (in[1].re + k);
    StageVec whole_im =
        turn.left_gain * vec_load (in[0].im + k) + turn.right_gain * vec_load (in[1].im + k);
    StageVec power =
        SLACK * average (averages[0] + k, re * re + im * im, turn.weight) + STAGE_POWER_FLOOR;
    StageVec product = average (averages[1] + k, re * whole_re + im * whole_im, turn.weight);
    StageVec cosine = power / vec_max (product, power);
    StageVec sine = turn.direction * vec_sqrt (1 - cosine * cosine);

    vec_store (stem.re + k, cosine * re - sine * im);
    vec_store (stem.im + k, cosine * im + sine * re);
  }
}

const StageQuadratureKernels STAGE_KERNEL_TABLE (stage_quadrature_kernels) = {
  .turn = turn_bins,
};
