/* A fully connected layer whose weights stay in the mapped file. */
#pragma once

#include "dsp/nn/gguf.h"
#include "dsp/nn/integer-kernels.h"
#include "dsp/nn/kernels.h"

/* A layer's outputs are padded with zero weights to a multiple of this. */
#define STAGE_DENSE_PADDING STAGE_Q8_BLOCK_LENGTH
#define STAGE_DENSE_MAX_SIZE 16384

typedef struct {
  const StageNnKernels *kernels;
  const StageIntegerKernels *integer_kernels;
  const StageTensor *weight;
  const float *scale; /* NULL unless the weights are I16 or I8 */
  const float *bias;
  size_t inputs;
  size_t outputs; /* with the padding */
} StageDense;

/* These refuse values that are not finite. Huge ones can still make a layer's output so. */

bool stage_weights_check (
    const StageGguf *file, const char *name, const StageTensor *tensor, GError **error);

/* The values of an F32 tensor. */
const float *stage_floats_load (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error);

/* A tensor that the kernels can take as weights. A size of 0 stands for any. */
const StageTensor *stage_weights_load (
    const StageGguf *file, const char *name, size_t rows, size_t columns, GError **error);

/* Finds NAME.weight, NAME.bias and, for I16 or I8 weights, NAME.scale. `outputs` is without the
 * padding, or 0 for whatever the file has. The layer lives as long as `file`, and needs no freeing.
 */
bool stage_dense_load (StageDense *layer, const StageGguf *file, const char *name, size_t inputs,
    size_t outputs, GError **error);

/* `in` has `rows` rows of layer->inputs, and `out` gets as many of layer->outputs. Several rows
 * at once cost less than one by one. */
void stage_dense_run (const StageDense *layer, float *out, const float *in, size_t rows);
void stage_dense_run_relu (const StageDense *layer, float *out, const float *in, size_t rows);
