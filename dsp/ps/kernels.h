/* The vector loops of parametric stereo. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"

typedef struct {
  /* sums[i] = gain * the sum of Re (a conj b) over bins edges[i] to edges[i + 1] - 1. It reads up
   * to 15 bins beyond the last edge. */
  void (*band_dots) (
      float *sums, StageSpectrum a, StageSpectrum b, const size_t *edges, size_t bands, float gain);
} StagePsKernels;

STAGE_DECLARE_KERNELS (StagePsKernels, stage_ps_kernels);
