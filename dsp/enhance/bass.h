/* Centres the bass with a fourth-order Linkwitz-Riley crossover. Mid and side pass the same
 * high-pass, so they stay in phase and sources above the cutoff keep their places. */
#pragma once

#include "dsp/blocks/biquad.h"
#include "dsp/blocks/smoother.h"

typedef struct {
  StageBiquad sections[2];
} StageCrossoverHalf;

typedef struct {
  double rate_hz;
  StageSmoother share;   /* of the filtered signal: fades in and out */
  StageSmoother octaves; /* the cutoff, above 1 Hz */
  StageCrossoverHalf bass_low, mid_high, side_high;
} StageBassMono;

void stage_bass_mono_init (StageBassMono *bass, double rate_hz);
/* 0 is off. */
void stage_bass_mono_set (StageBassMono *bass, double cutoff_hz);
void stage_bass_mono_reset (StageBassMono *bass);

/* Below the cutoff, `side` is removed and `mid` gives way to `source`, which may be `mid`. Whole
 * blocks, at most a chunk. */
void stage_bass_mono_process (
    StageBassMono *bass, const float *source, float *mid, float *side, size_t frames);
