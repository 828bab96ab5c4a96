#include "dsp/level/leveller.h"

#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/part.h"
#include "dsp/level/level.h"
#include "dsp/voice/lift.h"

typedef struct {
  StageProcessor base;
  unsigned channels;
  StageHistory pasts[STAGE_MAX_CHANNELS];
  StageVoice *voice;
  StageVoiceSignals signals;
  StagePart lift;
  StageLevel *level;
  double clarity_lu;
} Leveller;

static void
destroy (StageProcessor *processor)
{
  Leveller *self = (Leveller *) processor;

  for (unsigned c = 0; c < self->channels; c++)
    stage_history_clear (&self->pasts[c]);
  stage_level_free (self->level);
  stage_part_clear (&self->lift);
  stage_voice_free (self->voice);
  stage_free (self);
}

static StageProcessor *
create (const StageFormat *format, const void *settings, GError **error)
{
  g_return_val_if_fail (format->in.channels == format->out.channels, NULL);
  Leveller *self = STAGE_NEW (Leveller, 1);

  self->base.latency_frames = stage_voice_window_frames (format->rate_hz);
  self->voice = stage_voice_new (format->rate_hz, format->in, self->base.latency_frames, error);
  if (!self->voice ||
      !stage_part_init (&self->lift, &stage_voice_lift_algorithm, *format,
          &(StageVoiceLiftSettings){ .voice = &self->signals }, error)) {
    destroy (&self->base);
    return NULL;
  }
  self->channels = format->in.channels;
  for (unsigned c = 0; c < self->channels; c++)
    stage_history_init (&self->pasts[c], self->base.latency_frames);
  self->level = stage_level_new (format, self->voice);
  return &self->base;
}

static StageVoiceWish
voice_wish (const Leveller *self)
{
  return self->clarity_lu > 0 ? STAGE_VOICE_SIGNALS_WANTED : STAGE_VOICE_SHARES_WANTED;
}

static void
configure (StageProcessor *processor, const void *settings)
{
  Leveller *self = (Leveller *) processor;

  self->clarity_lu = ((const StageLevelSettings *) settings)->clarity_lu;
  stage_level_configure (self->level, settings, true, stage_voice_gains (0, STAGE_SOLO_OFF));
  stage_voice_want (self->voice, voice_wish (self));
}

static void
follow_lift (Leveller *self)
{
  stage_part_configure (&self->lift,
      &(StageVoiceLiftSettings){
          .gains = stage_voice_gains (stage_level_lift_db (self->level), STAGE_SOLO_OFF) });
}

static void
start (Leveller *self, bool same_programme)
{
  for (unsigned c = 0; c < self->channels; c++)
    stage_history_reset (&self->pasts[c]);
  stage_voice_reset (self->voice, voice_wish (self));
  stage_level_reset (self->level, same_programme);
  follow_lift (self);
  stage_part_reset (&self->lift);
}

static void
reset (StageProcessor *processor)
{
  start ((Leveller *) processor, false);
}

static void
skip (StageProcessor *processor)
{
  start ((Leveller *) processor, true);
}

static void
inherit (StageProcessor *processor, StageProcessor *old)
{
  stage_level_inherit (((Leveller *) processor)->level, ((Leveller *) old)->level);
  skip (processor);
  processor->levels = old->levels;
}

static void
join (StageProcessor *processor)
{
  stage_level_join (((Leveller *) processor)->level);
}

static void
process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Leveller *self = (Leveller *) processor;
  const float *late[STAGE_MAX_CHANNELS];

  for (unsigned c = 0; c < self->channels; c++)
    late[c] = stage_history_push (&self->pasts[c], in[c], frames) - processor->latency_frames;
  self->signals = stage_voice_process (self->voice, in, frames);
  stage_part_process (&self->lift, late, out, frames);
  if (stage_level_process (self->level, in, out, frames))
    follow_lift (self);
  processor->levels = stage_level_report (self->level);
}

const StageAlgorithm stage_leveller_algorithm = {
  .settings = &stage_leveller_table,
  .create = create,
  .configure = configure,
  .reset = reset,
  .skip = skip,
  .inherit = inherit,
  .join = join,
  .process = process,
  .free = destroy,
};
