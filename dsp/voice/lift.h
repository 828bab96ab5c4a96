/* Turns dialogue up or down against everything else, by adding a multiple of the voice to the
 * fronts. Whatever the mask leaves alone never passes through a transform. */
#pragma once

#include "dsp/voice/voice.h"

typedef struct {
  const StageVoiceSignals *voice; /* fixed; its owner keeps it in step with the input */
  double gain_db;
} StageVoiceLiftSettings;

extern const StageAlgorithm stage_voice_lift_algorithm;
