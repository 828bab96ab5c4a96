/* Turns dialogue and everything else up or down, by adding a multiple of the voice to a multiple of
 * the input. Whatever the mask leaves alone never passes through a transform. */
#pragma once

#include "dsp/voice/gains.h"
#include "dsp/voice/voice.h"

typedef struct {
  /* Fixed. */
  const StageVoiceSignals *voice; /* its owner keeps it in step with the input */
  bool keeps_side;                /* of a pair, whose maker has given it the gains already */

  StageVoiceGains gains;
} StageVoiceLiftSettings;

extern const StageAlgorithm stage_voice_lift_algorithm;
