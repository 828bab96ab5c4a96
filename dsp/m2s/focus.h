/* Centre focus (section 4 of the paper in pattern.h). Its Eq. 14, as the text means it, scales the
 * side signal by 1 - H_CF, so this takes the dominant sounds out of what goes to the panner. */
#pragma once

#include "dsp/m2s/m2s.h"

typedef struct StageM2sFocus StageM2sFocus;

/* The size, from stage_fft_fast_size(), is also the latency. */
StageM2sFocus *stage_m2s_focus_new (size_t fft_size, unsigned rate_hz);
void stage_m2s_focus_free (StageM2sFocus *focus);
void stage_m2s_focus_configure (StageM2sFocus *focus, StageM2sFocusMode mode);
void stage_m2s_focus_reset (StageM2sFocus *focus);

/* Whole blocks, at most a chunk. */
void stage_m2s_focus_process (StageM2sFocus *focus, const float *in, float *out, size_t frames);
