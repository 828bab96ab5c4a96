/* A dense layer in 16-bit integers, which every processor multiplies at least as fast as floats,
 * and with nothing to unpack. Each row of inputs, like each column of weights, is scaled to a
 * Euclidean length of STAGE_INTEGER_LENGTH, so no sum can outgrow 32 bits. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/nn/tensor.h"

#define STAGE_INTEGER_LENGTH 32000
#define STAGE_INTEGER_MIN_INPUTS 16
#define STAGE_INTEGER_MAX_INPUTS 1536

typedef struct {
  /* out = in * weight * scale + bias, for each of `rows` packed rows. `weight` is I16 and has a row
   * for each two inputs, in which each output's two weights lie side by side. The outputs are a
   * multiple of 32. */
  void (*dense) (float *out, const float *in, size_t rows, const StageTensor *weight,
      const float *scale, const float *bias);
} StageIntegerKernels;

STAGE_DECLARE_KERNELS (StageIntegerKernels, stage_integer_kernels);
