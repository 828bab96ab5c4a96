#include "dsp/voice/lift.h"

#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/kernels/basic.h"

typedef struct {
  StageProcessor base;
  unsigned channels;
  StageVoiceFronts fronts;
  const StageVoiceSignals *voice;
  bool keeps_side;
  StageSmoother rest, added; /* the second is the speech's gain less the first */
} Lift;

static StageProcessor *
create (const StageFormat *format, const void *untyped, GError **error)
{
  const StageVoiceLiftSettings *settings = untyped;
  Lift *self = STAGE_NEW (Lift, 1);

  self->channels = format->in.channels;
  self->fronts = stage_voice_fronts (format->in);
  self->voice = settings->voice;
  self->keeps_side = settings->keeps_side;
  stage_smoother_init (&self->rest, format->rate_hz);
  stage_smoother_init (&self->added, format->rate_hz);
  return &self->base;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Lift *self = (Lift *) processor;
  StageVoiceGains gains = ((const StageVoiceLiftSettings *) settings)->gains;

  stage_smoother_set (&self->rest, gains.rest);
  stage_smoother_set (&self->added, gains.speech - gains.rest);
  processor->wants_bypass = !stage_voice_gains_differ (gains);
}

static void
reset (StageProcessor *processor)
{
  stage_smoother_snap (&((Lift *) processor)->rest);
  stage_smoother_snap (&((Lift *) processor)->added);
}

static void
scale_input (Lift *self, float *const *out, size_t frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  float mid[STAGE_CHUNK_FRAMES], side[STAGE_CHUNK_FRAMES];

  if (!self->keeps_side) {
    stage_glide_scale (&self->rest, out, self->channels, frames);
    return;
  }
  basic->sum_difference (mid, side, out[0], out[1], 0.5f, frames);
  stage_glide_scale (&self->rest, (float *[]){ mid }, 1, frames);
  basic->sum_difference (out[0], out[1], mid, side, 1, frames);
}

static void
add_voice (Lift *self, float *const *out, size_t frames)
{
  float left[STAGE_CHUNK_FRAMES], right[STAGE_CHUNK_FRAMES], center[STAGE_CHUNK_FRAMES];
  float *const parts[] = { left, right, center };

  STAGE_KERNELS (stage_basic_kernels)
      ->sum_difference (left, right, self->voice->mid, self->voice->side, 1, frames);
  memcpy (center, self->voice->center, frames * sizeof (float));
  stage_glide_scale (&self->added, parts, G_N_ELEMENTS (parts), frames);
  stage_add_signal (out[self->fronts.sides[0]], left, frames);
  if (self->fronts.side_count == 2)
    stage_add_signal (out[self->fronts.sides[1]], right, frames);
  if (self->fronts.center >= 0)
    stage_add_signal (out[self->fronts.center], center, frames);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Lift *self = (Lift *) processor;

  for (unsigned c = 0; c < self->channels; c++)
    memcpy (out[c], in[c], frames * sizeof (float));
  if (!stage_glide_rests_at (&self->rest, 1))
    scale_input (self, out, frames);
  if (!stage_glide_rests_at (&self->added, 0))
    add_voice (self, out, frames);
}

const StageAlgorithm stage_voice_lift_algorithm = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = stage_processor_free,
};
