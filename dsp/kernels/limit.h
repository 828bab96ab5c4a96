/* The limiter's loops, each over blocks of STAGE_BLOCK_FRAMES. Those that measure take `count`
 * points, a multiple of that: a block's samples, and perhaps the values between them. */
#pragma once

#include <stddef.h>

#include "dsp/kernels/isa.h"
#include "dsp/processor.h"

enum {
  STAGE_MAX_TAP_PAIRS = 16,
  STAGE_PHASE_PAIRS = 3,
};

/* Filters for the values after a sample. Tap pair k is the sample k before it and the one k after
 * the next. The filters for the points p and 1 - p mirror each other, so they are kept as the
 * weights of each pair's sum and of its difference. */
typedef struct {
  unsigned tap_pairs;
  struct {
    float halfway, of_sum[STAGE_PHASE_PAIRS], of_difference[STAGE_PHASE_PAIRS];
  } weights[STAGE_MAX_TAP_PAIRS];
} StageInterpolator;

/* For each place in a block, fading sums of the centre times itself, and times left + right. */
typedef struct {
  float own[STAGE_BLOCK_FRAMES], shared[STAGE_BLOCK_FRAMES];
} StageCenterProducts;

/* Of the three front channels, at one instant. */
typedef struct {
  float overall;
  float taken; /* off the centre's overall gain */
  float fed;   /* from the centre to each of the pair */
} StageSpillGains;

typedef struct {
  /* The largest magnitude. */
  float (*planes_peak) (float *const *planes, unsigned channels, size_t at, size_t frames);
  float (*peak) (const float *points, size_t count);
  /* Writes 1 + 2 * STAGE_PHASE_PAIRS blocks: the halfway values, then p and 1 - p for each pair. */
  void (*interpolate) (float *points, const float *block, const StageInterpolator *filters);

  /* The highest side gain, up to 1, that keeps the points under the ceiling or, where the mid
   * alone is above that, adds nothing to it. Also gives the mid's peak. */
  float (*side_allowance) (
      const float *left, const float *right, size_t count, float ceiling, float *mid_peak);
  /* The peak of left and right, of the planes left, right and centre, once each has `feed` times
   * the centre added. */
  float (*fed_peak) (const float *const *fronts, size_t count, float feed);
  /* Moves the sums on, block by block, with `weight` as an average's. Returns shared over own. */
  float (*follow_center) (
      StageCenterProducts *averages, const float *const *fronts, size_t frames, float weight);

  /* Scales a block's side signal by a gain that moves in a line and ends at `to`. */
  void (*ramp_side) (float *left, float *right, float from, float to);
  /* The same for all of the block at frame `at`, held to +-ceiling against rounding. */
  void (*ramp) (
      float *const *planes, unsigned channels, size_t at, float from, float to, float ceiling);
  /* The same for left, right and centre, with part of the centre moved to the other two. */
  void (*ramp_spill) (
      float *const *fronts, size_t at, StageSpillGains from, StageSpillGains to, float ceiling);
} StageLimitKernels;

STAGE_DECLARE_KERNELS (StageLimitKernels, stage_limit_kernels);
