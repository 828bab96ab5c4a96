/* Element-wise loops. Counts are multiples of 16, and `out` may be one of the inputs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/kernels/isa.h"

/* Flushing denormals can leave a recursive filter stuck just above them. What is under this counts
 * as zero. It is 260 dB under the least sample that is let out. */
#define STAGE_NEGLIGIBLE 0x1p-111f

typedef struct {
  /* out = a * b */
  void (*multiply) (float *out, const float *a, const float *b, size_t count);
  /* out += a * b */
  void (*multiply_add) (float *out, const float *a, const float *b, size_t count);
  /* out = a * a_gain + b * b_gain */
  void (*mix) (
      float *out, const float *a, float a_gain, const float *b, float b_gain, size_t count);
  /* sum = (a + b) * gain, difference = (a - b) * gain */
  void (*sum_difference) (
      float *sum, float *difference, const float *a, const float *b, float gain, size_t count);
  float (*dot) (const float *a, const float *b, size_t count);
  bool (*is_negligible) (const float *values, size_t count);
} StageBasicKernels;

STAGE_DECLARE_KERNELS (StageBasicKernels, stage_basic_kernels);
