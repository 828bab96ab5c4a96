/* Real mixes keep a strong bass near the centre, while a weak one is mostly room and stays wide.
 * The generators narrow their images by this. */
#pragma once

#include "dsp/ps/bands.h"

enum {
  STAGE_PS_BASS_BANDS = 5, /* up to 220 Hz */
};

/* Recent powers. All zeros is the state after a reset. */
typedef struct {
  float bass, total;
} StagePsBass;

void stage_ps_bass_follow (StagePsBass *bass, const float power[STAGE_PS_BANDS]);

/* What is left of the amplitude of a bass band's side signal, up to 1. */
float stage_ps_bass_width (const StagePsBass *bass, int band);
