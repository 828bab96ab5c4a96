/* Mono to an uncorrelated pair, by two cascades of all-pass stages (the paper's section 2.2). */
#pragma once

#include "dsp/enhance/kernels.h"

enum {
  STAGE_DECORRELATOR_STAGES = 5
};

typedef struct {
  size_t delay_frames;
  float *line; /* the past, then room for a chunk and the kernel's slack */
} StageDecorrelatorStage;

typedef struct {
  const StageEnhanceKernels *kernels;
  StageDecorrelatorStage cascades[2][STAGE_DECORRELATOR_STAGES];
  float **planes;
} StageDecorrelator;

void stage_decorrelator_init (StageDecorrelator *decorrelator, unsigned rate_hz);
void stage_decorrelator_clear (StageDecorrelator *decorrelator);
void stage_decorrelator_reset (StageDecorrelator *decorrelator);

/* Whole blocks, at most a chunk. Returns two planes, valid until the next call. */
const float *const *stage_decorrelator_process (
    StageDecorrelator *decorrelator, const float *in, size_t frames);
