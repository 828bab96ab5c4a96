#include "dsp/kernels/limit.h"

#include <float.h>

#include "dsp/kernels/vector.h"
#include "dsp/processor.h"

static float
block_peaks (float *peaks, float *const *planes, unsigned channels, size_t blocks)
{
  StageVec highest = { 0 };

  for (size_t b = 0; b < blocks; b++) {
    StageVec peak = { 0 };
    for (unsigned c = 0; c < channels; c++) {
      STAGE_UNROLL
      for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES)
        peak = vec_max (peak, vec_abs (vec_load (planes[c] + b * STAGE_BLOCK_FRAMES + i)));
    }
    peaks[b] = vec_largest (peak);
    highest = vec_max (highest, peak);
  }
  return vec_largest (highest);
}

static float
side_allowance (const float *left, const float *right, float *mid_peak)
{
  StageVec allowed = vec_splat (1), peak = { 0 };

  for (int i = 0; i < STAGE_BLOCK_FRAMES; i += STAGE_LANES) {
    StageVec l = vec_load (left + i), r = vec_load (right + i);
    StageVec mid = vec_abs (0.5f * (l + r)), side = vec_abs (0.5f * (l - r));
    StageVec room = vec_max (STAGE_SIDE_CEILING - mid, vec_splat (0));
    allowed =
        vec_select (side * allowed > room, room / vec_max (side, vec_splat (FLT_MIN)), allowed);
    peak = vec_max (peak, mid);
  }
  *mid_peak = vec_largest (peak);
  return -vec_largest (-allowed);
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

const StageLimitKernels STAGE_KERNEL_TABLE (stage_limit_kernels) = {
  .block_peaks = block_peaks,
  .side_allowance = side_allowance,
  .ramp_side = ramp_side,
  .ramp = ramp,
};
