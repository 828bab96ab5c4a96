/* Recursive filters, vectorised along time. Counts are multiples of 16, and `out` may be `in`. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

enum {
  STAGE_FILTER_BLOCK = 16
};

/* A filter with two states, unrolled over a block, so that the block's outputs depend on its
 * inputs and the state before it but not on each other. */
typedef struct {
  float impulse[2 * STAGE_FILTER_BLOCK]; /* a block of zeros, then the impulse response */
  float state_to_output[2][STAGE_FILTER_BLOCK];
  float input_to_state[2][STAGE_FILTER_BLOCK];
  float state_change[2][2]; /* less the identity, which would cost low cutoffs their precision */
} StageBlockFilter;

typedef struct {
  void (*two_state) (
      const StageBlockFilter *filter, float state[2], const float *in, float *out, size_t count);
  /* (gain + z^-delay) / (1 + gain z^-delay). Writes the inner signal to `line`, which has `delay`
   * past values before it. */
  void (*allpass) (
      float *line, size_t delay, float gain, const float *in, float *out, size_t count);
} StageFilterKernels;

STAGE_DECLARE_KERNELS (StageFilterKernels, stage_filter_kernels);
