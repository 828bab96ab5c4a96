/* Dense layers in products of 16-bit integers, for any network. Every processor multiplies
 * those at least as fast as floats, and they take half the room. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/nn/tensor.h"

/* For rows, the inputs of each are scaled to this Euclidean length. No column of weights is longer
 * than twice that, so no sum can outgrow 32 bits. */
#define STAGE_INTEGER_LENGTH 32000
#define STAGE_INTEGER_MIN_INPUTS 16
#define STAGE_INTEGER_MAX_INPUTS 1536

/* For planes, inputs have so many steps in one, and must be held to so much. */
#define STAGE_PLANE_STEPS 1024
#define STAGE_PLANE_LARGEST 31.0f

enum {
  STAGE_PLANE_MOST_INPUTS = 96,
  STAGE_PLANE_MOST_OUTPUTS = 64,
  STAGE_PLANE_OUTPUT_MULTIPLE = 4,
};

/* out = max (in * steps * scales + biases, floor) */
typedef struct {
  /* A row for each two inputs, in which each output's two weights lie side by side. */
  const void *steps;
  StageTensorType type; /* of the steps: I16, or for rows I8 too */
  const float *scales, *biases;
  size_t inputs, outputs;
  float floor;
} StageIntegerLayer;

typedef struct {
  /* For each of `rows` packed rows. The outputs are a multiple of 32. */
  void (*run_rows) (float *out, const float *in, size_t rows, const StageIntegerLayer *layer);
  /* For each place in planes of `length`, a multiple of 32, through `count` layers in turn. Each
   * holds its outputs to STAGE_PLANE_LARGEST. The planes of `out` lie end to end. */
  void (*run_planes) (float *out, const float *const *in, size_t length,
      const StageIntegerLayer *layers, size_t count);
} StageIntegerKernels;

STAGE_DECLARE_KERNELS (StageIntegerKernels, stage_integer_kernels);
