/* Between interleaved samples and float planes. Counts are multiples of 16, and the interleaved
 * side needs no alignment. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"

/* -400 dBFS. Flushing denormals can leave a recursive filter cycling just above them. */
#define STAGE_SILENCE_FLOOR 1e-20f

/* For three channels, interleave() may write this many floats past its last frame. */
enum {
  STAGE_INTERLEAVE_SLACK = 4
};

typedef struct {
  /* Zeroes what is not finite and holds the rest to +-limit. */
  void (*sanitize) (float *out, const void *in, float limit, size_t count);
  /* Zeroes magnitudes under STAGE_SILENCE_FLOOR, in place or not. */
  void (*gate) (void *out, const float *in, size_t count);
  void (*from_s16) (float *out, const void *in, size_t count);
  /* Rounds and saturates. */
  void (*to_s16) (void *out, const float *in, size_t count);
  void (*deinterleave) (float *const *planes, const float *in, unsigned channels, size_t frames);
  /* Gates too. */
  void (*interleave) (float *out, const float *const *planes, unsigned channels, size_t frames);
} StageSampleKernels;

STAGE_DECLARE_KERNELS (StageSampleKernels, stage_sample_kernels);
