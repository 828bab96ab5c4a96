/* The limiter's loops, each over blocks of STAGE_BLOCK_FRAMES. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

/* The highest 16-bit sample: saturating there would spoil the sum of the two channels. */
#define STAGE_SIDE_CEILING (32767.0f / 32768)

typedef struct {
  /* Each block's largest magnitude over all channels; returns the largest of them. */
  float (*block_peaks) (float *peaks, float *const *planes, unsigned channels, size_t blocks);
  /* The highest side gain, up to 1, that keeps a block under STAGE_SIDE_CEILING or, where the mid
   * alone is above that, adds nothing to it. Also gives the mid's peak. */
  float (*side_allowance) (const float *left, const float *right, float *mid_peak);
  /* Scales a block's side signal by a gain that moves in a line and ends at `to`. */
  void (*ramp_side) (float *left, float *right, float from, float to);
  /* The same for all of the block at frame `at`, held to +-ceiling against rounding. */
  void (*ramp) (
      float *const *planes, unsigned channels, size_t at, float from, float to, float ceiling);
} StageLimitKernels;

STAGE_DECLARE_KERNELS (StageLimitKernels, stage_limit_kernels);
