#include "dsp/voice/lift.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"

typedef struct {
  StageProcessor base;
  unsigned channels;
  StageVoiceFronts fronts;
  const StageVoiceSignals *voice;
  StageSmoother added; /* the gain less 1 */
} Lift;

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  Lift *self = STAGE_NEW (Lift, 1);

  self->channels = format->in.channels;
  self->fronts = stage_voice_fronts (format->in);
  self->voice = ((const StageVoiceLiftSettings *) settings)->voice;
  stage_smoother_init (&self->added, format->rate_hz);
  return &self->base;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  double gain_db = ((const StageVoiceLiftSettings *) settings)->gain_db;

  stage_smoother_set (&((Lift *) processor)->added, (float) (pow (10, gain_db / 20) - 1));
  processor->wants_bypass = gain_db == 0;
}

static void
reset (StageProcessor *processor)
{
  stage_smoother_snap (&((Lift *) processor)->added);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Lift *self = (Lift *) processor;
  float sides[STAGE_CHUNK_FRAMES], center[STAGE_CHUNK_FRAMES];

  for (unsigned c = 0; c < self->channels; c++)
    memcpy (out[c], in[c], frames * sizeof (float));
  if (stage_glide_rests_at (&self->added, 0))
    return;

  memcpy (sides, self->voice->sides, frames * sizeof (float));
  memcpy (center, self->voice->center, frames * sizeof (float));
  stage_glide_scale (&self->added, (float *[]){ sides, center }, 2, frames);
  for (unsigned side = 0; side < self->fronts.side_count; side++)
    stage_add_signal (out[self->fronts.sides[side]], sides, frames);
  if (self->fronts.center >= 0)
    stage_add_signal (out[self->fronts.center], center, frames);
}

const StageAlgorithm stage_voice_lift_algorithm = {
  .create = create,
  .configure = configure,
  .reset = reset,
  .process = process,
  .free = stage_processor_free,
};
