/* The waveform between samples, for true peaks (ITU-R BS.1770, annex 2). */
#pragma once

#include "dsp/kernels/limit.h"
#include "dsp/processor.h"

enum {
  /* How far before and after a block its points depend on the signal. */
  STAGE_TRUE_PEAK_REACH_FRAMES = STAGE_MAX_TAP_PAIRS,
  /* A block's samples, and each of two filters' values between them. */
  STAGE_TRUE_PEAK_POINTS = (1 + 2 * (1 + 2 * STAGE_PHASE_PAIRS)) * STAGE_BLOCK_FRAMES,
};

typedef struct {
  const StageLimitKernels *kernels;
  StageInterpolator long_filters, short_filters;
  float most_gain; /* no point exceeds the samples in reach by more */
} StageTruePeak;

void stage_true_peak_init (StageTruePeak *meter);

/* In an order that is the same for every block, so that channels' points can be mixed. */
void stage_true_peak_points (
    const StageTruePeak *meter, const float *block, float points[STAGE_TRUE_PEAK_POINTS]);

/* The largest magnitude of a block's points, or 0 where none can reach `of_interest`. */
float stage_true_peak_of_block (const StageTruePeak *meter, const float *block, float of_interest);
