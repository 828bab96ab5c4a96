/* The delay of a pair of ambient signals, which may change while it plays. */
#pragma once

#include "dsp/blocks/smoother.h"
#include "dsp/processor.h"

typedef struct {
  double rate_hz;
  /* Rings of whole chunks, so that no write wraps. A copy of the first follows, so that no read
   * does. */
  float **lines;
  size_t ring_frames, position;

  /* A sliding delay would bend the pitch, so a new one is faded in. */
  size_t frames, old_frames, wanted_frames;
  StageSmoother old_share;

  _Alignas(64) float faded[2][STAGE_CHUNK_FRAMES];
} StageRearDelay;

void stage_rear_delay_init (StageRearDelay *self, double rate_hz, double longest_ms);
void stage_rear_delay_clear (StageRearDelay *self);
void stage_rear_delay_set (StageRearDelay *self, double ms);
void stage_rear_delay_reset (StageRearDelay *self);

/* Where to write the next frames of the left (0) or right (1) signal. */
static inline float *
stage_rear_delay_input (const StageRearDelay *self, int side)
{
  return self->lines[side] + self->position;
}

/* Moves on past those frames. The result is valid until the next are written. */
void stage_rear_delay_read (StageRearDelay *self, const float *delayed[2], size_t frames);
