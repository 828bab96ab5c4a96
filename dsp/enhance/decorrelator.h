/* Mono to an uncorrelated pair, by two cascades of all-pass stages (the paper's section 2.2). */
#pragma once

#include "dsp/blocks/allpass.h"

enum {
  STAGE_DECORRELATOR_STAGES = 5
};

typedef struct {
  StageAllpass cascades[2][STAGE_DECORRELATOR_STAGES];
} StageDecorrelator;

void stage_decorrelator_init (StageDecorrelator *decorrelator, unsigned rate_hz);
void stage_decorrelator_clear (StageDecorrelator *decorrelator);
void stage_decorrelator_reset (StageDecorrelator *decorrelator);

/* Whole blocks, at most a chunk, to two planes. */
void stage_decorrelator_process (
    StageDecorrelator *decorrelator, const float *in, float *const *out, size_t frames);
