/* Gains and cross-fades that follow a smoother. All take whole blocks, at most a chunk. */
#pragma once

#include "dsp/blocks/smoother.h"

/* A chunk of zeros. */
extern const float stage_silence[];

static inline bool
stage_glide_rests_at (const StageSmoother *smoother, float value)
{
  return !stage_smoother_moving (smoother) && smoother->target == value;
}

/* Starts a fade from 1 to 0, for the share of what a change replaces. */
void stage_glide_fade_out (StageSmoother *share);

/* Sets a smoother to a gain in decibels. */
void stage_glide_to_db (StageSmoother *gain, double db);

/* Scales `count` signals in place, and moves the smoother on. */
void stage_glide_scale (StageSmoother *gain, float *const *signals, size_t count, size_t frames);

/* Mixes each of `others` into its signal, from none at 0 to nothing else at 1, and moves the
 * smoother on. */
void stage_glide_fade (StageSmoother *share, float *const *signals, const float *const *others,
    size_t count, size_t frames);

void stage_add_signal (float *sum, const float *signal, size_t frames);
void stage_scale (float *values, float gain, size_t count);
