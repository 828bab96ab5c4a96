#include "dsp/upmix/surrounds.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/allpass.h"
#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/upmix/layouts.h"

enum {
  MAX_SPEAKERS = 2 * STAGE_UPMIX_MAX_SURROUND_PAIRS,
  ALLPASSES = 4,
};

/* Found by a search for the lowest cross-correlation at the common rates. The two rows of a pair
 * have about the same sum, so that neither side leads. */
static const double allpass_delays_ms[MAX_SPEAKERS][ALLPASSES] = {
  { 2.61, 3.61, 4.15, 8.84 },
  { 1.20, 5.29, 6.05, 6.84 },
  { 1.92, 4.20, 8.44, 8.62 },
  { 1.51, 2.81, 7.45, 11.49 },
};
#define ALLPASS_GAIN 0.55f
/* Below this rate the delays keep their frames: with fewer, the speakers' echoes coincide. */
#define LOWEST_ALLPASS_RATE_HZ 16000

struct StageSurrounds {
  double rate_hz;
  size_t speakers;
  int channels[MAX_SPEAKERS]; /* left and right in turn */
  StageHistory ambience[2];
  StageAllpass allpasses[MAX_SPEAKERS][ALLPASSES];
  StageSmoother gain, plain_share;

  /* A sliding delay would bend the pitch, so a new one is faded in. */
  size_t delay_frames, old_delay_frames, wanted_delay_frames;
  StageSmoother old_share;
  size_t frames_into_chunk;

  _Alignas(64) float faded[2][STAGE_CHUNK_FRAMES];
};

static size_t
frames_of_ms (const StageSurrounds *self, double ms)
{
  return (size_t) lround (ms / 1000 * self->rate_hz);
}

StageSurrounds *
stage_surrounds_new (const StageFormat *format)
{
  const StageUpmixLayout *layout = stage_upmix_layout_find (format->out);
  StageSurrounds *self = STAGE_NEW (StageSurrounds, 1);

  self->rate_hz = format->rate_hz;
  for (unsigned p = 0; p < layout->surround_pairs; p++) {
    const StageSurroundPair *pair = &layout->surrounds[p];
    self->channels[self->speakers++] = stage_layout_channel (format->out, pair->left);
    self->channels[self->speakers++] = stage_layout_channel (format->out, pair->right);
  }
  for (int side = 0; side < 2; side++)
    stage_history_init (&self->ambience[side],
        frames_of_ms (self, STAGE_UPMIX_MAX_REAR_DELAY_MS) + STAGE_CHUNK_FRAMES);

  double stretch = MAX (LOWEST_ALLPASS_RATE_HZ / self->rate_hz, 1);
  for (size_t s = 0; s < self->speakers; s++)
    for (int i = 0; i < ALLPASSES; i++)
      stage_allpass_init (&self->allpasses[s][i],
          frames_of_ms (self, stretch * allpass_delays_ms[s][i]), ALLPASS_GAIN);
  stage_smoother_init (&self->gain, self->rate_hz);
  stage_smoother_init (&self->plain_share, self->rate_hz);
  stage_smoother_init (&self->old_share, self->rate_hz);
  return self;
}

void
stage_surrounds_free (StageSurrounds *self)
{
  for (int side = 0; side < 2; side++)
    stage_history_clear (&self->ambience[side]);
  for (size_t s = 0; s < self->speakers; s++)
    for (int i = 0; i < ALLPASSES; i++)
      stage_allpass_clear (&self->allpasses[s][i]);
  stage_free (self);
}

void
stage_surrounds_configure (StageSurrounds *self, const StageUpmixSettings *settings)
{
  self->wanted_delay_frames =
      frames_of_ms (self, CLAMP (settings->rear_delay_ms, 0, STAGE_UPMIX_MAX_REAR_DELAY_MS));
  stage_glide_to_db (&self->gain, settings->surround_gain_db);
  stage_smoother_set (&self->plain_share, settings->decorrelate ? 0 : 1);
}

void
stage_surrounds_reset (StageSurrounds *self)
{
  for (int side = 0; side < 2; side++)
    stage_history_reset (&self->ambience[side]);
  for (size_t s = 0; s < self->speakers; s++)
    for (int i = 0; i < ALLPASSES; i++)
      stage_allpass_reset (&self->allpasses[s][i]);
  stage_smoother_snap (&self->gain);
  stage_smoother_snap (&self->plain_share);
  stage_smoother_snap (&self->old_share);
  self->delay_frames = self->wanted_delay_frames;
  self->frames_into_chunk = 0;
}

float *
stage_surrounds_input (StageSurrounds *self, int side, size_t frames)
{
  return stage_history_extend (&self->ambience[side], frames);
}

/* A change waits for the fade before it, and for a place that is the same however input is cut. */
static void
follow_wanted_delay (StageSurrounds *self, size_t frames)
{
  if (self->frames_into_chunk == 0 && self->delay_frames != self->wanted_delay_frames &&
      !stage_smoother_moving (&self->old_share)) {
    self->old_delay_frames = self->delay_frames;
    self->delay_frames = self->wanted_delay_frames;
    stage_glide_fade_out (&self->old_share);
  }
  self->frames_into_chunk = (self->frames_into_chunk + frames) % STAGE_CHUNK_FRAMES;
}

static void
read_delayed (StageSurrounds *self, const float *delayed[2], size_t frames)
{
  const float *old[2];

  follow_wanted_delay (self, frames);
  for (int side = 0; side < 2; side++)
    delayed[side] = stage_history_last (&self->ambience[side], frames + self->delay_frames);
  if (!stage_smoother_moving (&self->old_share))
    return;
  for (int side = 0; side < 2; side++) {
    old[side] = stage_history_last (&self->ambience[side], frames + self->old_delay_frames);
    delayed[side] = memcpy (self->faded[side], delayed[side], frames * sizeof (float));
  }
  stage_glide_fade (
      &self->old_share, (float *[]){ self->faded[0], self->faded[1] }, old, 2, frames);
}

void
stage_surrounds_process (StageSurrounds *self, float *const *out, size_t frames)
{
  const float *delayed[2], *plain[MAX_SPEAKERS];
  float *speakers[MAX_SPEAKERS];

  read_delayed (self, delayed, frames);
  for (size_t s = 0; s < self->speakers; s++) {
    plain[s] = delayed[s % 2];
    speakers[s] = out[self->channels[s]];
    for (int i = 0; i < ALLPASSES; i++)
      stage_allpass_process (
          &self->allpasses[s][i], i ? speakers[s] : plain[s], speakers[s], frames);
  }
  stage_glide_fade (&self->plain_share, speakers, plain, self->speakers, frames);
  stage_glide_scale (&self->gain, speakers, self->speakers, frames);
}
