/* Runs the panning filter by partitioned convolution, and cross-fades when its design changes. */
#pragma once

#include <stddef.h>

#include "dsp/m2s/settings.h"

typedef struct StageM2sPanner StageM2sPanner;

/* The order is a size from stage_fft_fast_size(), and half of it is the delay. */
StageM2sPanner *stage_m2s_panner_new (size_t order, size_t hop, unsigned rate_hz, unsigned seed);
void stage_m2s_panner_free (StageM2sPanner *panner);
void stage_m2s_panner_configure (StageM2sPanner *panner, StageM2sSpread spread);
void stage_m2s_panner_reset (StageM2sPanner *panner);

/* Filters one hop. `side` may be `in`. */
void stage_m2s_panner_run (StageM2sPanner *panner, const float *in, float *side);
