/* A dense layer on all bands at once, which lie across the lanes of a vector. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/upmix/learned/bands.h"

enum {
  STAGE_BAND_LAYER_MOST_INPUTS = 96,
  STAGE_BAND_LAYER_MOST_UNITS = 64,
  STAGE_BAND_LAYER_UNIT_MULTIPLE = 4,
};

/* Inputs are rounded to 16 bits, with so many steps in one. With weights of 8 bits, no sum can then
 * outgrow 32. */
#define STAGE_BAND_STEPS 1024
#define STAGE_BAND_LARGEST 31.0f

typedef struct {
  size_t inputs, units; /* an even number, and a multiple of STAGE_BAND_LAYER_UNIT_MULTIPLE */
  int16_t *steps;       /* a row of weights for each unit */
  const float *scales;  /* each row's step */
} StageBandWeights;

typedef struct {
  /* out = weights * in + biases, held from `floor` to STAGE_BAND_LARGEST, as `in` must be. */
  void (*dense) (StageBandPlane *out, const StageBandPlane *in, const StageBandWeights *weights,
      const float *biases, float floor);
  /* Adds each unit's bias to its plane, and holds the result finite and to `floor` or more. */
  void (*activate) (StageBandPlane *units, const float *biases, size_t count, float floor);
} StageBandLayerKernels;

STAGE_DECLARE_KERNELS (StageBandLayerKernels, stage_band_layer_kernels);
