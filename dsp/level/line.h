/* How loud the present line of dialogue is. It keeps fairly still through the stresses of a
 * sentence, and finds a new talker's level within a word or two. */
#pragma once

#include "dsp/level/listener.h"

enum {
  STAGE_LINE_SPANS = 4
};

/* All zeros is a fresh one. */
typedef struct {
  /* Once someone has spoken. */
  double lufs;
  double mask_share; /* of the speech's amplitude, that a gain on the stage's signal reaches */

  double speech_power, voice_power, weight_s; /* means, and how much they stand for */
  double syllable_power, peaks[STAGE_LINE_SPANS + 1], span_s;
} StageLine;

void stage_line_hear (StageLine *self, const StageHearing *hearing, double elapsed_s);
