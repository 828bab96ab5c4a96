/* A route that takes over from another by a cross-fade, and idles while it is not needed. */
#pragma once

#include "dsp/auto/chain.h"
#include "dsp/blocks/smoother.h"

/* The fade back to the first route. Within the latency, it ends before what caused it comes out. */
#define STAGE_FADE_BACK_S 0.01

typedef struct {
  StageChain chain;
  StageSmoother share;
  bool running;
  size_t silent_frames; /* left of its latency since it started */
  float **out;
} StageSecondRoute;

bool stage_second_route_init (StageSecondRoute *self, const StageAlgorithm *algorithm,
    StageFormat format, const void *settings, GError **error);
/* Takes a zeroed struct too. */
void stage_second_route_clear (StageSecondRoute *self);

/* Between chunks. `held_s` is for how long the input has called for this route. Returns whether the
 * route has just started afresh. */
bool stage_second_route_follow (StageSecondRoute *self, double held_s);

/* The same with no fade, for the first frame or the first after a jump. */
void stage_second_route_jump (StageSecondRoute *self, double held_s);

static inline bool
stage_second_route_is_chosen (const StageSecondRoute *self)
{
  return self->share.target == 1;
}

/* While it runs: fades `out`, the first route's result, towards its own. */
void stage_second_route_process (
    StageSecondRoute *self, const float *const *in, float *const *out, size_t frames);
