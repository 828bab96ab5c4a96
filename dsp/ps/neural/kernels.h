/* The loops that draw tokens. Cells lie across the lanes of a vector, so planes have room for
 * STAGE_PS_MAX_CELLS, and those past `count` hold leftovers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/kernels/isa.h"

enum {
  STAGE_PS_MAX_CELLS = 32, /* in one prediction */
  STAGE_PS_MAX_LOG_SHARPNESS = 5,
};

typedef float StagePsCellPlane[STAGE_PS_MAX_CELLS];

/* One coordinate of a token: its IID or its IC. */
typedef struct {
  int steps, estimates;
  float first, spacing; /* the coordinate of step 0, and from one step to the next */
} StagePsAxis;

typedef struct {
  /* Writes `weight` times each step's logit, or with `add` adds that. `outputs` has a free logit
   * for each step, the logarithm of a peak's sharpness, and the gains that blend the estimates into
   * its place. */
  void (*peak_logits) (StagePsCellPlane *logits, StagePsAxis axis, const StagePsCellPlane *outputs,
      const float *const *estimates, float weight, bool add, size_t count);
  /* Draws the step in whose share of the softmax each `uniform` falls, and multiplies
   * `probabilities` by that share. Logits that are not numbers leave `drawn` as it is. They are
   * overwritten. */
  void (*draw) (float *drawn, float *probabilities, StagePsCellPlane *logits, int steps,
      const float *uniforms, size_t count);
  /* The place of the first of the largest values, where any is a number. It reads up to a multiple
   * of 16. */
  size_t (*find_largest) (const float *values, size_t count);
} StagePsDrawKernels;

STAGE_DECLARE_KERNELS (StagePsDrawKernels, stage_ps_draw_kernels);
