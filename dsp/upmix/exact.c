#include "dsp/upmix/exact.h"

#include <string.h>

#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/basic.h"
#include "dsp/upmix/layouts.h"

struct StageExact {
  unsigned channels;
  size_t latency_frames;
  StageHistory inputs[2];
  float fold_gains[2][STAGE_MAX_CHANNELS];
};

StageExact *
stage_exact_new (StageLayout out, size_t latency_frames)
{
  StageExact *self = STAGE_NEW (StageExact, 1);

  self->channels = out.channels;
  self->latency_frames = latency_frames;
  for (int side = 0; side < 2; side++) {
    stage_history_init (&self->inputs[side], latency_frames);
    for (unsigned c = 0; c < out.channels; c++)
      self->fold_gains[side][c] =
          (float) stage_upmix_fold_gain (out, stage_layout_speaker (out, c), side);
  }
  return self;
}

void
stage_exact_free (StageExact *self)
{
  for (int side = 0; self && side < 2; side++)
    stage_history_clear (&self->inputs[side]);
  stage_free (self);
}

void
stage_exact_reset (StageExact *self)
{
  for (int side = 0; side < 2; side++)
    stage_history_reset (&self->inputs[side]);
}

void
stage_exact_overrule (StageUpmixSettings *settings)
{
  settings->center_gain_db = settings->surround_gain_db = settings->voice_gain_db = 0;
  settings->rear_delay_ms = stage_upmix_defaults.rear_delay_ms;
  /* The fold-down drops the LFE. */
  if (settings->lfe == STAGE_UPMIX_LFE_REDIRECT)
    settings->lfe = STAGE_UPMIX_LFE_ADD;
}

void
stage_exact_process (StageExact *self, const float *const *in, float *const *out, size_t frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  for (int side = 0; side < 2; side++) {
    const float *input =
        stage_history_push (&self->inputs[side], in[side], frames) - self->latency_frames;

    memcpy (out[side], input, frames * sizeof (float));
    for (unsigned c = 2; c < self->channels; c++)
      if (self->fold_gains[side][c] != 0)
        basic->mix (out[side], out[side], 1, out[c], -self->fold_gains[side][c], frames);
  }
}
