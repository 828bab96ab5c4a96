/* How much louder speech and the rest come out than they go in. A fold-down, an upmix, headphones
 * and the gains of single speakers all change that, so it is learned from the output. */
#pragma once

#include "dsp/level/listener.h"
#include "dsp/voice/gains.h"

typedef struct {
  double speech, rest;                    /* in power */
  double expected, expected_speech, made; /* averages */
} StageTrim;

void stage_trim_init (StageTrim *self, unsigned out_channels);

/* The hearing in terms of the output, where the owner has `own` gains. Stems count as the whole. */
StageHearing stage_trim_apply (
    const StageTrim *self, const StageHearing *hearing, StageVoiceGains own);

/* Takes the power that was expected by that, the speech's part of it, and the power that came. */
void stage_trim_learn (
    StageTrim *self, double expected, double expected_speech, double made, double elapsed_s);
