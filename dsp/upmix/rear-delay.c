#include "dsp/upmix/rear-delay.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"

static size_t
frames_of_ms (const StageRearDelay *self, double ms)
{
  return (size_t) lround (ms / 1000 * self->rate_hz);
}

void
stage_rear_delay_init (StageRearDelay *self, double rate_hz, double longest_ms)
{
  self->rate_hz = rate_hz;
  self->ring_frames =
      stage_round_up (frames_of_ms (self, longest_ms), STAGE_CHUNK_FRAMES) + STAGE_CHUNK_FRAMES;
  self->lines = stage_planes_new (2, self->ring_frames + STAGE_CHUNK_FRAMES);
  stage_smoother_init (&self->old_share, rate_hz);
}

void
stage_rear_delay_clear (StageRearDelay *self)
{
  g_clear_pointer (&self->lines, stage_free);
}

void
stage_rear_delay_set (StageRearDelay *self, double ms)
{
  self->wanted_frames =
      MIN (frames_of_ms (self, MAX (ms, 0)), self->ring_frames - STAGE_CHUNK_FRAMES);
}

void
stage_rear_delay_reset (StageRearDelay *self)
{
  for (int side = 0; side < 2; side++)
    memset (self->lines[side], 0, (self->ring_frames + STAGE_CHUNK_FRAMES) * sizeof (float));
  stage_smoother_snap (&self->old_share);
  self->frames = self->wanted_frames;
  self->position = 0;
}

/* A change waits for the fade before it, and for a place that is the same however input is cut. */
static void
follow_wanted_delay (StageRearDelay *self)
{
  if (self->position % STAGE_CHUNK_FRAMES == 0 && self->frames != self->wanted_frames &&
      !stage_smoother_moving (&self->old_share)) {
    self->old_frames = self->frames;
    self->frames = self->wanted_frames;
    stage_glide_fade_out (&self->old_share);
  }
}

static const float *
past (const StageRearDelay *self, int side, size_t delay_frames)
{
  size_t wrap = delay_frames > self->position ? self->ring_frames : 0;
  return self->lines[side] + (self->position + wrap - delay_frames);
}

void
stage_rear_delay_read (StageRearDelay *self, const float *delayed[2], size_t frames)
{
  follow_wanted_delay (self);
  for (int side = 0; side < 2; side++) {
    float *fresh = stage_rear_delay_input (self, side);

    if (self->position < STAGE_CHUNK_FRAMES)
      memcpy (fresh + self->ring_frames, fresh, frames * sizeof (float));
    delayed[side] = past (self, side, self->frames);
  }
  if (stage_smoother_moving (&self->old_share)) {
    const float *old[] = { past (self, 0, self->old_frames), past (self, 1, self->old_frames) };

    for (int side = 0; side < 2; side++)
      delayed[side] = memcpy (self->faded[side], delayed[side], frames * sizeof (float));
    stage_glide_fade (
        &self->old_share, (float *[]){ self->faded[0], self->faded[1] }, old, 2, frames);
  }
  self->position = self->position + frames < self->ring_frames ? self->position + frames : 0;
}
