/* The inner loop of convolution by spectra. Counts of bins are multiples of 16. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

typedef struct {
  /* The sum over p of ring[(first + p) % count] * filter[p]. Each holds `count` spectra end to end,
   * real parts before imaginary ones. */
  void (*sum_products) (float *re, float *im, const float *ring, size_t first, const float *filter,
      size_t count, size_t bins);
} StageConvolveKernels;

STAGE_DECLARE_KERNELS (StageConvolveKernels, stage_convolve_kernels);
