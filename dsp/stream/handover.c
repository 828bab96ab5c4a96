#include "dsp/stream/handover.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/smoother.h"

/* The new stream's input fades in, and then has to reach the surrounds. */
#define SETTLE_S (STAGE_GLIDE_S + 0.02)

/* Positions count frames of output, from the first that the old stream held. */
struct StageHandover {
  StagePcm pcm;
  unsigned channels;
  size_t frame_bytes;
  size_t new_start, fade_start, fade_end, taken;
  size_t ends[2];
  char *outputs[2];
};

StageHandover *
stage_handover_new (
    const StageFormat *format, StagePcm pcm, size_t held_frames, size_t latency_frames)
{
  StageHandover *self = STAGE_NEW (StageHandover, 1);

  self->pcm = pcm;
  self->channels = format->out.channels;
  self->frame_bytes = self->channels * stage_pcm_bytes (pcm);
  self->new_start = self->ends[STAGE_HANDOVER_NEW] = held_frames;
  self->fade_start = held_frames + (size_t) (SETTLE_S * format->rate_hz);
  self->fade_end = self->fade_start + (size_t) (STAGE_GLIDE_S * format->rate_hz);
  /* The quicker stream is up to a latency ahead when the slower one gets there. */
  for (int side = 0; side < 2; side++)
    self->outputs[side] =
        stage_alloc (self->fade_end + latency_frames + 2 * STAGE_CHUNK_FRAMES, self->frame_bytes);
  return self;
}

void
stage_handover_free (StageHandover *self)
{
  for (int side = 0; self && side < 2; side++)
    stage_free (self->outputs[side]);
  stage_free (self);
}

static char *
frame_at (const StageHandover *self, StageHandoverSide side, size_t position)
{
  return self->outputs[side] + position * self->frame_bytes;
}

void *
stage_handover_place (const StageHandover *self, StageHandoverSide side)
{
  return frame_at (self, side, self->ends[side]);
}

void
stage_handover_wrote (StageHandover *self, StageHandoverSide side, size_t frames)
{
  self->ends[side] += frames;
}

/* Frames that are the same keep every bit, which floats would not. */
static void
blend (const StageHandover *self, size_t position, char *out)
{
  const char *from = frame_at (self, STAGE_HANDOVER_OLD, position);
  const char *to = frame_at (self, STAGE_HANDOVER_NEW, position);
  double progress = (double) (position - self->fade_start) / (self->fade_end - self->fade_start);
  float share = (float) (0.5 - 0.5 * cos (G_PI * progress));
  float old[STAGE_MAX_CHANNELS], fresh[STAGE_MAX_CHANNELS];

  if (memcmp (from, to, self->frame_bytes) == 0) {
    memcpy (out, to, self->frame_bytes);
    return;
  }
  size_t padded = stage_round_up (self->channels, STAGE_BLOCK_FRAMES);
  double blended[STAGE_MAX_CHANNELS]; /* the widest format */

  stage_pcm_to_float (self->pcm, old, from, padded);
  stage_pcm_to_float (self->pcm, fresh, to, padded);
  for (size_t c = 0; c < padded; c++)
    old[c] += share * (fresh[c] - old[c]);
  stage_pcm_from_float (self->pcm, blended, old, padded);
  memcpy (out, blended, self->frame_bytes);
}

size_t
stage_handover_take (StageHandover *self, void *out)
{
  size_t first = self->taken;

  for (char *to = out;; to += self->frame_bytes, self->taken++) {
    bool needs_old = self->taken < self->fade_end, needs_new = self->taken >= self->fade_start;

    if ((needs_old && self->taken >= self->ends[STAGE_HANDOVER_OLD]) ||
        (needs_new && self->taken >= self->ends[STAGE_HANDOVER_NEW]))
      return self->taken - first;
    if (needs_old && needs_new)
      blend (self, self->taken, to);
    else
      memcpy (to, frame_at (self, needs_new ? STAGE_HANDOVER_NEW : STAGE_HANDOVER_OLD, self->taken),
          self->frame_bytes);
  }
}

size_t
stage_handover_held_frames (const StageHandover *self, size_t accepted_frames)
{
  return self->new_start + accepted_frames - self->taken;
}

bool
stage_handover_is_over (const StageHandover *self)
{
  return self->taken >= self->fade_end;
}
