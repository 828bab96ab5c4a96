#include "dsp/blocks/smoother.h"

#include <glib.h>
#include <math.h>

void
stage_smoother_init (StageSmoother *smoother, double rate_hz)
{
  size_t length = (size_t) lround (STAGE_GLIDE_S * rate_hz);
  *smoother = (StageSmoother){ .length = length, .elapsed = length };
}

void
stage_smoother_set (StageSmoother *smoother, float target)
{
  stage_smoother_glide (smoother, target, smoother->length);
}

void
stage_smoother_glide (StageSmoother *smoother, float target, size_t length_frames)
{
  if (target == smoother->target)
    return;
  smoother->from = stage_smoother_advance (smoother, 0);
  smoother->target = target;
  smoother->length = length_frames;
  smoother->elapsed = 0;
}

void
stage_smoother_snap (StageSmoother *smoother)
{
  smoother->elapsed = smoother->length;
}

void
stage_smoother_jump (StageSmoother *smoother, float value)
{
  smoother->target = value;
  stage_smoother_snap (smoother);
}

float
stage_smoother_advance (StageSmoother *smoother, size_t frames)
{
  smoother->elapsed = MIN (smoother->elapsed + frames, smoother->length);
  if (!stage_smoother_moving (smoother))
    return smoother->target;
  float progress = (float) smoother->elapsed / (float) smoother->length;
  return smoother->from + (smoother->target - smoother->from) * progress;
}

void
stage_smoother_fill (StageSmoother *smoother, float *values, size_t frames)
{
  for (size_t i = 0; i < frames; i++)
    values[i] = stage_smoother_advance (smoother, 1);
}

double
stage_average_weight (double step_s, double time_constant_s)
{
  return -expm1 (-step_s / time_constant_s);
}
