/* The loop of quadrature.h. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"

typedef struct {
  float left_gain, right_gain; /* on the input, for the whole of which the stem is a share */
  float direction;             /* 1 or -1 */
  float weight;                /* of the newest spectrum in the averages */
} StageTurn;

typedef struct {
  /* Turns each bin by the angle whose cosine is its share. The two `averages` are of the stem's
   * power, and of its product with the whole. `bins` is a multiple of 16. */
  void (*turn) (StageTurn turn, const StageSpectrum *in, float *const *averages, StageSpectrum stem,
      size_t bins);
} StageQuadratureKernels;

STAGE_DECLARE_KERNELS (StageQuadratureKernels, stage_quadrature_kernels);
