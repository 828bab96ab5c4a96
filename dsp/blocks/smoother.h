/* A setting that glides to each new value in a straight line, so that changes do not click. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define STAGE_GLIDE_S 0.03

typedef struct {
  float from, target;
  size_t length, elapsed; /* frames */
} StageSmoother;

/* At rest at zero. */
void stage_smoother_init (StageSmoother *smoother, double rate_hz);
void stage_smoother_set (StageSmoother *smoother, float target);
/* The same at another pace, which then stays. */
void stage_smoother_glide (StageSmoother *smoother, float target, size_t length_frames);
/* Ends the glide at once. */
void stage_smoother_snap (StageSmoother *smoother);
/* At rest at a value, at once. */
void stage_smoother_jump (StageSmoother *smoother, float value);

static inline bool
stage_smoother_moving (const StageSmoother *smoother)
{
  return smoother->elapsed < smoother->length;
}

/* Moves on and returns the value reached. The path does not depend on the steps taken. */
float stage_smoother_advance (StageSmoother *smoother, size_t frames);

/* Moves on and writes the value at each frame. */
void stage_smoother_fill (StageSmoother *smoother, float *values, size_t frames);

/* The weight of the new value in an average with this time constant, updated every `step_s`. */
double stage_average_weight (double step_s, double time_constant_s);
