#include "dsp/auto/second-route.h"

#include "dsp/auto/detector.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"

/* Early enough for the route to settle before it is heard. */
#define WARM_UP_AFTER_S 1.0
#define FADE_IN_S 0.3

bool
stage_second_route_init (StageSecondRoute *self, const StageAlgorithm *algorithm,
    StageFormat format, const void *settings, GError **error)
{
  stage_smoother_init (&self->share, format.rate_hz);
  self->out = stage_planes_new (format.out.channels, STAGE_CHUNK_FRAMES);
  return stage_chain_init_with (&self->chain, algorithm, format, settings, error);
}

void
stage_second_route_clear (StageSecondRoute *self)
{
  stage_chain_clear (&self->chain);
  g_clear_pointer (&self->out, stage_free);
}

bool
stage_second_route_follow (StageSecondRoute *self, double held_s)
{
  bool starts = !self->running && held_s >= WARM_UP_AFTER_S;

  if (starts)
    self->silent_frames = self->chain.latency_frames;
  bool chosen = held_s >= STAGE_DISGUISE_HOLD_S && self->silent_frames == 0;

  stage_smoother_glide (&self->share, chosen ? 1 : 0,
      (size_t) ((chosen ? FADE_IN_S : STAGE_FADE_BACK_S) * self->chain.rate_hz));
  self->running = held_s >= WARM_UP_AFTER_S || stage_smoother_moving (&self->share);
  if (starts)
    stage_chain_reset (&self->chain);
  return starts;
}

void
stage_second_route_jump (StageSecondRoute *self, double held_s)
{
  self->running = held_s >= WARM_UP_AFTER_S;
  self->silent_frames = 0;
  stage_second_route_follow (self, held_s);
  stage_smoother_snap (&self->share);
  self->running = held_s >= WARM_UP_AFTER_S;
}

void
stage_second_route_process (
    StageSecondRoute *self, const float *const *in, float *const *out, size_t frames)
{
  stage_chain_process (&self->chain, in, self->out, frames);
  self->silent_frames -= MIN (self->silent_frames, frames);
  stage_glide_fade (
      &self->share, out, (const float *const *) self->out, self->chain.out.channels, frames);
}
