/* The random panning filter of Fink, Kraft and Zölzer, "Downmix-compatible conversion from mono to
 * stereo in time- and frequency-domain" (DAFx 2015), as the filter H_L - H_R from mid to side. */
#pragma once

#include <stddef.h>

#include "dsp/m2s/settings.h"

typedef struct StageM2sPattern StageM2sPattern;

/* The order is a size from stage_fft_fast_size(). */
StageM2sPattern *stage_m2s_pattern_new (size_t order, unsigned rate_hz, unsigned seed);
void stage_m2s_pattern_free (StageM2sPattern *pattern);

/* Returns order + 1 symmetric taps, valid until the next call. Allocates nothing. */
const float *stage_m2s_pattern_design (StageM2sPattern *pattern, StageM2sSpread spread);
