#include "dsp/level/trim.h"

#include "dsp/level/gate.h"

/* Long enough for the two sides' timing not to matter. */
#define AVERAGE_S 0.3
#define LEARNING_S 1.0
/* In power, either way. */
#define MOST_ERROR 2.0
#define MOST_TRIM 16.0

void
stage_trim_init (StageTrim *self, unsigned out_channels)
{
  /* The listener counts as if there were two speakers. */
  double trim = out_channels == 1 ? 0.5 : 1;

  *self = (StageTrim){ .speech = trim, .rest = trim };
}

StageHearing
stage_trim_apply (const StageTrim *self, const StageHearing *hearing, StageVoiceGains own)
{
  StageHearing trimmed = *hearing;
  double of_speech = self->speech * (own.speech > 0 ? own.speech * own.speech : 1);

  trimmed.speech *= of_speech;
  trimmed.voice *= of_speech;
  trimmed.all = trimmed.speech + self->rest * fmax (hearing->all - hearing->speech, 0);
  return trimmed;
}

void
stage_trim_learn (
    StageTrim *self, double expected, double expected_speech, double made, double elapsed_s)
{
  self->expected += elapsed_s / AVERAGE_S * (expected - self->expected);
  self->expected_speech += elapsed_s / AVERAGE_S * (expected_speech - self->expected_speech);
  self->made += elapsed_s / AVERAGE_S * (made - self->made);
  if (self->expected < stage_power_of_lufs (STAGE_ABSOLUTE_GATE_LUFS))
    return;

  double error = CLAMP (self->made / self->expected, 1 / MOST_ERROR, MOST_ERROR);
  double share = self->expected_speech / self->expected, step = elapsed_s / LEARNING_S;

  self->speech = CLAMP (self->speech * pow (error, step * share), 1 / MOST_TRIM, MOST_TRIM);
  self->rest = CLAMP (self->rest * pow (error, step * (1 - share)), 1 / MOST_TRIM, MOST_TRIM);
}
