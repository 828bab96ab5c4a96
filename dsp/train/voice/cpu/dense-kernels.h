/* A fully connected layer and its gradients, on many rows. Products are of bfloat16, on AMX tiles
 * where the processor has them, and sums are floats. All sizes are multiples of 32. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "dsp/kernels/isa.h"

/* Keep in step with trainer.py. As in PyTorch, a weight has a row for each output. */
typedef struct {
  size_t inputs, outputs;
  const float *weight, *bias;
  float *weight_gradient, *bias_gradient; /* which are added to */
  uint32_t *forward_pairs, *backward_pairs;
} StageTrainedDense;

/* Enough words for the pairs of a matrix, either way round. */
static inline size_t
stage_pair_words (size_t rows, size_t columns)
{
  return (rows + 32) * (columns + 32) / 2;
}

typedef struct {
  uint32_t *pairs[2]; /* each with room for any layer's rows */
  const float *zeros; /* a row of the widest */
  bool has_tiles;
} StageDenseRoom;

typedef struct {
  /* Whether AMX is there. It asks the system for its use. */
  bool (*claim_tiles) (void);
  /* Makes the layer's pairs from its weights. */
  void (*prepare) (const StageTrainedDense *layer, const StageDenseRoom *room);
  void (*forward) (const StageTrainedDense *layer, const StageDenseRoom *room, float *out,
      const float *in, size_t rows);
  /* `in_gradient` may be NULL. With `adds`, it is added to. */
  void (*backward) (const StageTrainedDense *layer, const StageDenseRoom *room, float *in_gradient,
      bool adds, const float *out_gradient, const float *in, size_t rows);
} StageTrainedDenseKernels;

STAGE_DECLARE_KERNELS (StageTrainedDenseKernels, stage_trained_dense_kernels);
