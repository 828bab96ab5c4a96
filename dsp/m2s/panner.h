/* Runs the panning filter by partitioned convolution, and cross-fades when its design changes. */
#pragma once

#include "dsp/m2s/m2s.h"

typedef struct StageM2sPanner StageM2sPanner;

/* The order is a size from stage_fft_fast_size(). */
StageM2sPanner *stage_m2s_panner_new (size_t order, unsigned rate_hz, unsigned seed);
void stage_m2s_panner_free (StageM2sPanner *panner);
size_t stage_m2s_panner_latency_frames (const StageM2sPanner *panner);
void stage_m2s_panner_configure (StageM2sPanner *panner, StageM2sSpread spread);
void stage_m2s_panner_reset (StageM2sPanner *panner);

/* Whole blocks, at most a chunk. */
void stage_m2s_panner_process (StageM2sPanner *panner, const float *in, float *side, size_t frames);
