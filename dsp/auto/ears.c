#include "dsp/auto/ears.h"

#include "dsp/blocks/memory.h"

bool
stage_ears_init (StageEars *self, const StageFormat *format, const StageAutoSettings *settings,
    const StageVoice *voice, GError **error)
{
  StagePlan plan = stage_plan (format, settings, STAGE_READ_AS_LABELLED);
  StageBinauralSettings binaural = settings->binaural;

  if (voice && plan.paths[0].in.channels > 2) {
    binaural.guide = &self->guide;
    self->whole_speakers = stage_planes_new (plan.speakers.channels, STAGE_CHUNK_FRAMES);
    if (!stage_player_init (&self->whole, format, settings, STAGE_READ_AS_LABELLED, voice, error))
      return false;
  }
  return stage_part_init (&self->binaural, &stage_binaural_algorithm,
      (StageFormat){ format->rate_hz, plan.speakers, format->out }, &binaural, error);
}

void
stage_ears_clear (StageEars *self)
{
  stage_part_clear (&self->binaural);
  stage_player_clear (&self->whole);
  stage_free (self->whole_speakers);
}

void
stage_ears_configure (StageEars *self, const StageAutoSettings *settings)
{
  StageAutoSettings whole = *settings;

  whole.upmix.solo = STAGE_SOLO_OFF;
  stage_player_configure (&self->whole, &whole);
  stage_part_configure (&self->binaural, &settings->binaural);
  if (!self->plays_a_stem)
    stage_player_reset (&self->whole, true); /* it stood still, and holds old sound */
  self->plays_a_stem = settings->upmix.solo != STAGE_SOLO_OFF;
}

void
stage_ears_reset (const StageEars *self, bool same_programme)
{
  stage_player_reset (&self->whole, same_programme);
  (same_programme ? stage_part_skip : stage_part_reset) (&self->binaural);
}

void
stage_ears_hear_input (
    StageEars *self, const float *const *in, StageVoiceSignals voice, size_t frames)
{
  if (!self->whole_speakers || !self->plays_a_stem)
    return;
  stage_player_process (&self->whole, in, voice, self->whole_speakers, frames);
  self->guide.planes = (const float *const *) self->whole_speakers;
}

void
stage_ears_process (StageEars *self, const float *const *speakers, float *const *out, size_t frames)
{
  stage_part_process (&self->binaural, speakers, out, frames);
  self->guide.planes = NULL;
}
