/* The vector loops of spatialenhance. Counts are multiples of 16. */
#pragma once

#include "dsp/kernels/isa.h"
#include "dsp/processor.h"

enum {
  STAGE_BRANCH_DIRECT,
  STAGE_BRANCH_LOW,
  STAGE_BRANCH_BAND,
  STAGE_BRANCHES
};

typedef struct {
  float mid[STAGE_BRANCHES], side[STAGE_BRANCHES];
} StageLatticeGains;

/* Sums of squares, in parts, so that the order of adding does not depend on how calls are cut. */
typedef struct {
  float mid[STAGE_BLOCK_FRAMES], side[STAGE_BLOCK_FRAMES];
} StagePairEnergy;

/* The chunk under way. */
typedef struct {
  StagePairEnergy input, output; /* so far */
  StageLatticeGains gains;       /* at its start */
  StageLatticeGains change;      /* in a straight line, over its length */
  size_t position;
} StageLatticeChunk;

typedef struct {
  /* Weighs the branches of mid and side into left and right, and moves the chunk on. */
  void (*mix) (StageLatticeChunk *chunk, const float *const *mid, const float *const *side,
      float *const *out, size_t count);
} StageEnhanceKernels;

STAGE_DECLARE_KERNELS (StageEnhanceKernels, stage_enhance_kernels);
