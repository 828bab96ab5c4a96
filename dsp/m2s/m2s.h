/* Mono to stereo as L = M + S and R = M - S. M is the delayed input, so the downmix is exact
 * whichever method makes S. */
#pragma once

#include "dsp/m2s/settings.h"
#include "dsp/processor.h"

extern const StageM2sSettings stage_m2s_defaults;

/* Mono in, stereo out. */
extern const StageAlgorithm stage_m2s_algorithm;
