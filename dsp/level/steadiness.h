/* Tells noise and hum, whose spectrum stands still, from music and from things that happen. */
#pragma once

#include <stdbool.h>

#include "dsp/voice/cells.h"

/* All zeros is a fresh one. */
typedef struct {
  float cells[STAGE_VOICE_CELLS], last[STAGE_VOICE_CELLS]; /* powers in this block, and the last */
  double block_s;
  unsigned moved; /* a bit for each block, the newest lowest */
} StageSteadiness;

/* Returns whether most of the last two seconds were steady. One step in level changes nothing. */
bool stage_steadiness_hear (
    StageSteadiness *self, const StageVoiceCellPowers *powers, double elapsed_s);
