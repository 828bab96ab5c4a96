#include "dsp/kernels/limit.h"

#include <float.h>

#include "dsp/kernels/vector.h"

static float
planes_peak (float *const *planes, unsigned channels, size_t at, size_t frames)
{
  StageVec highest = { 0 };

  for (size_t block = at; block < at + frames; block += STAGE_BLOCK_FRAMES) {
    StageVec peak = { 0 };
    for (unsigned c = 0; c < channels; c++) {
      STAGE_UNROLL
      for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES)
        peak = vec_max (peak, vec_abs (vec_load (planes[c] + block + i)));
    }
    highest = vec_max (highest, peak);
  }
  return vec_largest (highest);
}

static float
peak_of_points (const float *points, size_t count)
{
  StageVec peak = { 0 };

  for (size_t i = 0; i < count; i += STAGE_LANES)
    peak = vec_max (peak, vec_abs (vec_load (points + i)));
  return vec_largest (peak);
}

static void
interpolate (float *points, const float *block, const StageInterpolator *filters)
{
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec halfway = { 0 }, even[STAGE_PHASE_PAIRS] = { 0 }, odd[STAGE_PHASE_PAIRS] = { 0 };

    for (int k = 0; k < (int) filters->tap_pairs; k++) {
      StageVec before = vec_load (block + i - k), after = vec_load (block + i + 1 + k);

      halfway += filters->weights[k].halfway * (before + after);
      STAGE_UNROLL
      for (int p = 0; p < STAGE_PHASE_PAIRS; p++) {
        even[p] += filters->weights[k].of_sum[p] * (before + after);
        odd[p] += filters->weights[k].of_difference[p] * (before - after);
      }
    }
    vec_store (points + i, halfway);
    STAGE_UNROLL
    for (int p = 0; p < STAGE_PHASE_PAIRS; p++) {
      vec_store (points + (2 * p + 1) * STAGE_BLOCK_FRAMES + i, even[p] + odd[p]);
      vec_store (points + (2 * p + 2) * STAGE_BLOCK_FRAMES + i, even[p] - odd[p]);
    }
  }
}

static float
side_allowance (const float *left, const float *right, size_t count, float ceiling, float *mid_peak)
{
  StageVec allowed = vec_splat (1), peak = { 0 };

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec l = vec_load (left + i), r = vec_load (right + i);
    StageVec mid = vec_abs (0.5f * (l + r)), side = vec_abs (0.5f * (l - r));
    StageVec room = vec_max (ceiling - mid, vec_splat (0));
    allowed =
        vec_select (side * allowed > room, room / vec_max (side, vec_splat (FLT_MIN)), allowed);
    peak = vec_max (peak, mid);
  }
  *mid_peak = vec_largest (peak);
  return -vec_largest (-allowed);
}

static float
fed_peak (const float *const *fronts, size_t count, float feed)
{
  StageVec peak = { 0 };

  for (size_t i = 0; i < count; i += STAGE_LANES) {
    StageVec fed = feed * vec_load (fronts[2] + i);
    StageVec left = vec_load (fronts[0] + i) + fed, right = vec_load (fronts[1] + i) + fed;
    peak = vec_max (peak, vec_max (vec_abs (left), vec_abs (right)));
  }
  return vec_largest (peak);
}

static float
follow_center (
    StageCenterProducts *averages, const float *const *fronts, size_t frames, float weight)
{
  enum {
    VECTORS = STAGE_BLOCK_FRAMES / STAGE_LANES
  };
  StageVec own[VECTORS], shared[VECTORS], own_sum = { 0 }, shared_sum = { 0 };

  STAGE_UNROLL
  for (size_t v = 0; v < VECTORS; v++) {
    own[v] = vec_load (averages->own + v * STAGE_LANES);
    shared[v] = vec_load (averages->shared + v * STAGE_LANES);
  }
  for (size_t at = 0; at < frames; at += STAGE_BLOCK_FRAMES) {
    STAGE_UNROLL
    for (size_t v = 0; v < VECTORS; v++) {
      size_t i = at + v * STAGE_LANES;
      StageVec center = vec_load (fronts[2] + i);
      StageVec pair = vec_load (fronts[0] + i) + vec_load (fronts[1] + i);

      own[v] = (1 - weight) * own[v] + center * center;
      shared[v] = (1 - weight) * shared[v] + center * pair;
    }
  }
  STAGE_UNROLL
  for (size_t v = 0; v < VECTORS; v++) {
    vec_store (averages->own + v * STAGE_LANES, own[v]);
    vec_store (averages->shared + v * STAGE_LANES, shared[v]);
    own_sum += own[v];
    shared_sum += shared[v];
  }
  return vec_sum (shared_sum) / (vec_sum (own_sum) + FLT_MIN);
}

STAGE_INLINE StageVec
ramp_gains (int first_frame, float from, float to)
{
  return from + (to - from) / STAGE_BLOCK_FRAMES * (vec_iota () + (float) (first_frame + 1));
}

static void
ramp_side (float *left, float *right, float from, float to)
{
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec l = vec_load (left + i), r = vec_load (right + i);
    StageVec mid = 0.5f * (l + r), side = 0.5f * (l - r) * ramp_gains (i, from, to);
    vec_store (left + i, mid + side);
    vec_store (right + i, mid - side);
  }
}

static void
ramp (float *const *planes, unsigned channels, size_t at, float from, float to, float ceiling)
{
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec gains = ramp_gains (i, from, to);
    for (unsigned c = 0; c < channels; c++) {
      float *samples = planes[c] + at + i;
      vec_store (samples, vec_clamp (vec_load (samples) * gains, -ceiling, ceiling));
    }
  }
}

static void
ramp_spill (
    float *const *fronts, size_t at, StageSpillGains from, StageSpillGains to, float ceiling)
{
  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec overall = ramp_gains (i, from.overall, to.overall);
    StageVec center = vec_load (fronts[2] + at + i);
    StageVec fed = center * ramp_gains (i, from.fed, to.fed);
    StageVec added[] = { fed, fed, -center * ramp_gains (i, from.taken, to.taken) };

    STAGE_UNROLL
    for (int c = 0; c < 3; c++) {
      float *samples = fronts[c] + at + i;
      vec_store (samples, vec_clamp (vec_load (samples) * overall + added[c], -ceiling, ceiling));
    }
  }
}

const StageLimitKernels STAGE_KERNEL_TABLE (stage_limit_kernels) = {
  .planes_peak = planes_peak,
  .peak = peak_of_points,
  .interpolate = interpolate,
  .side_allowance = side_allowance,
  .fed_peak = fed_peak,
  .follow_center = follow_center,
  .ramp_side = ramp_side,
  .ramp = ramp,
  .ramp_spill = ramp_spill,
};
