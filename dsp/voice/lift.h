/* Turns dialogue up or down against everything else, from any layout to the same. It works on the
 * centre, or on the middle of the front pair where the centre is missing or silent. */
#pragma once

#include "dsp/processor.h"

/* The latency, whatever the gain: the window that suits the mask best. */
#define STAGE_VOICE_LIFT_WINDOW_S 0.085

typedef struct {
  double gain_db; /* may change live; at 0 this is a plain delay, and wants bypass */
} StageVoiceLiftSettings;

extern const StageAlgorithm stage_voice_lift_algorithm;
