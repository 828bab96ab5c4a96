#include "dsp/auto/merger.h"

#include <math.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/sinc.h"
#include "dsp/kernels/basic.h"

/* Less than these cannot be heard in the sum. */
#define LEAST_SKEW_FRAMES 0.05f
#define LEAST_GAIN_CHANGE 0.005f

enum {
  TAPS = 16
};

/* The right channel is moved in time by a windowed sinc. */
typedef struct {
  StageDisguise disguise;
  size_t first_delay_frames, tap_count;
  float taps[TAPS];
} Mix;

typedef struct {
  StageProcessor base;
  const StageBasicKernels *basic;
  StageHistory pasts[2];
  StageDisguise wanted;
  Mix mix, old_mix;
  StageSmoother old_share;
} Merger;

size_t
stage_merger_latency_frames (unsigned rate_hz)
{
  return stage_round_up ((size_t) ceil (STAGE_MAX_SKEW_S * rate_hz) + TAPS / 2, STAGE_BLOCK_FRAMES);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  Merger *self = STAGE_NEW (Merger, 1);

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->base.latency_frames = stage_merger_latency_frames (format->rate_hz);
  for (int c = 0; c < 2; c++)
    stage_history_init (&self->pasts[c], 2 * self->base.latency_frames);
  stage_smoother_init (&self->old_share, format->rate_hz);
  return &self->base;
}

static void
destroy (StageProcessor *processor)
{
  for (int c = 0; c < 2; c++)
    stage_history_clear (&((Merger *) processor)->pasts[c]);
  stage_free (processor);
}

static Mix
design (const Merger *self, StageDisguise disguise)
{
  float gain = disguise.right_gain * STAGE_HALF_POWER;

  if (fabsf (disguise.skew_frames) < LEAST_SKEW_FRAMES)
    return (Mix){ disguise, self->base.latency_frames, 1, { gain } };

  double delay_frames = (double) self->base.latency_frames - disguise.skew_frames;
  Mix mix = { disguise, (size_t) delay_frames - (TAPS / 2 - 1), TAPS, { 0 } };
  for (size_t i = 0; i < TAPS; i++) {
    double distance_frames = (double) (mix.first_delay_frames + i) - delay_frames;
    mix.taps[i] = gain * (float) stage_windowed_sinc (distance_frames, TAPS / 2);
  }
  return mix;
}

static void
reset (StageProcessor *processor)
{
  Merger *self = (Merger *) processor;

  for (int c = 0; c < 2; c++)
    stage_history_reset (&self->pasts[c]);
  self->mix = design (self, self->wanted);
  stage_smoother_snap (&self->old_share);
}

void
stage_merger_follow (StageProcessor *merger, StageDisguise disguise)
{
  Merger *self = (Merger *) merger;
  StageDisguise now = self->mix.disguise;

  self->wanted = disguise;
  if (stage_smoother_moving (&self->old_share) ||
      (fabsf (disguise.skew_frames - now.skew_frames) < LEAST_SKEW_FRAMES &&
          fabsf (disguise.left_gain - now.left_gain) < LEAST_GAIN_CHANGE &&
          fabsf (disguise.right_gain - now.right_gain) < LEAST_GAIN_CHANGE))
    return;
  self->old_mix = self->mix;
  self->mix = design (self, disguise);
  stage_glide_fade_out (&self->old_share);
}

static void
apply (const Merger *self, const Mix *mix, const float *const *in, float *out, size_t frames)
{
  const float *right = in[1] - mix->first_delay_frames;

  self->basic->mix (out, in[0] - self->base.latency_frames,
      mix->disguise.left_gain * STAGE_HALF_POWER, right, mix->taps[0], frames);
  for (size_t i = 1; i < mix->tap_count; i++)
    self->basic->mix (out, out, 1, right - i, mix->taps[i], frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Merger *self = (Merger *) processor;
  const float *newest[2];
  float old[STAGE_CHUNK_FRAMES];

  for (int c = 0; c < 2; c++)
    newest[c] = stage_history_push (&self->pasts[c], in[c], frames);
  apply (self, &self->mix, newest, out[0], frames);
  if (!stage_smoother_moving (&self->old_share))
    return;
  apply (self, &self->old_mix, newest, old, frames);
  stage_glide_fade (&self->old_share, out, (const float *[]){ old }, 1, frames);
}

const StageAlgorithm stage_merger_algorithm = {
  .create = create,
  .reset = reset,
  .process = process,
  .free = destroy,
};
