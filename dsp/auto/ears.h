/* Renders a plan's speakers for headphones. A zeroed one is absent. */
#pragma once

#include "dsp/auto/player.h"

typedef struct {
  StagePart binaural;
  /* The renderer's tone follows its input. So that stems add up, it follows the whole while one of
   * them plays. Only surround that keeps its own speakers is cheap enough to play twice. */
  StagePlayer whole;
  StageBinauralGuide guide;
  bool plays_a_stem;
  float **whole_speakers;
} StageEars;

/* It must not move afterwards. Clear it after a failure too. */
bool stage_ears_init (StageEars *self, const StageFormat *format, const StageAutoSettings *settings,
    const StageVoice *voice, GError **error);
void stage_ears_clear (StageEars *self);
void stage_ears_configure (StageEars *self, const StageAutoSettings *settings);
void stage_ears_reset (const StageEars *self, bool same_programme);

/* Before stage_ears_process(), if the input is read as labelled: as stage_player_process(). */
void stage_ears_hear_input (
    StageEars *self, const float *const *in, StageVoiceSignals voice, size_t frames);
void stage_ears_process (
    StageEars *self, const float *const *speakers, float *const *out, size_t frames);
