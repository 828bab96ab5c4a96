/* The loops of inference. Counts are multiples of 16. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/nn/tensor.h"

/* The keys and values of one attention head. */
typedef struct {
  const float *keys;   /* `size` rows of `slots` */
  const float *values; /* `slots` rows of `size` */
  size_t size, slots;
} StageAttentionHead;

typedef struct {
  /* out = in * weight + bias, for each of `rows` packed rows. `weight` is F32, F16 or Q8_0, has a
   * row for each input, and a multiple of 32 columns. */
  void (*dense) (
      float *out, const float *in, size_t rows, const StageTensor *weight, const float *bias);
  /* out += the chosen rows of `table`, which is like `weight`. */
  void (*add_rows) (float *out, const StageTensor *table, const uint16_t *chosen, size_t count);
  void (*relu) (float *values, size_t count);
  void (*sigmoid) (float *values, size_t count);
  /* out = in / sqrt (mean (in^2) + STAGE_NORM_EPSILON) */
  void (*normalize) (float *out, const float *in, size_t count);
  /* Turns logits into probabilities. */
  void (*softmax) (float *values, size_t count);
  /* out = softmax (scores + query * keys) * values; `scores` is overwritten. */
  void (*attend) (float *out, const float *query, const StageAttentionHead *head, float *scores);
} StageNnKernels;

#define STAGE_NORM_EPSILON 1e-5f

STAGE_DECLARE_KERNELS (StageNnKernels, stage_nn_kernels);
