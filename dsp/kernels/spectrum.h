/* A real transform of 2n points as a complex one of n points, real and imaginary parts apart. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

/* n is a multiple of 16. `cosine` and `sine` hold those of pi k / n, for k < n. */
typedef struct {
  /* From the n + 1 interleaved values Z[0..n-1], Z[0] to the real signal's bins 0 to n. */
  void (*untangle) (
      float *re, float *im, const float *packed, const float *cosine, const float *sine, size_t n);
  /* From bins 0 to n back to those n + 1 values, times 2 * gain. */
  void (*tangle) (float *packed, const float *re, const float *im, const float *cosine,
      const float *sine, float gain, size_t n);
} StageSpectrumKernels;

STAGE_DECLARE_KERNELS (StageSpectrumKernels, stage_spectrum_kernels);
