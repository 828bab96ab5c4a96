/* Centre focus (section 4 of the paper in pattern.h). Its Eq. 14, as the text means it, scales the
 * side signal by 1 - H_CF, so this takes the dominant sounds out of what goes to the panner. */
#pragma once

#include <glib.h>

#include "dsp/m2s/settings.h"

enum {
  STAGE_M2S_FOCUS_OVERLAP = 4
};

typedef struct StageM2sFocus StageM2sFocus;

/* The size is from stage_fft_fast_size(). This fails without the voice mask's model only if the
 * settings need it. */
StageM2sFocus *stage_m2s_focus_new (
    size_t fft_size, unsigned rate_hz, const StageM2sSettings *settings, GError **error);
void stage_m2s_focus_free (StageM2sFocus *focus);
/* Returns false if the settings need the model, and there was none. */
bool stage_m2s_focus_configure (StageM2sFocus *focus, const StageM2sSettings *settings);
void stage_m2s_focus_reset (StageM2sFocus *focus);

/* A StageFrameFunc's work, for frames that overlap STAGE_M2S_FOCUS_OVERLAP times. It adds to the
 * running sums of what goes to the panner. */
void stage_m2s_focus_run (StageM2sFocus *focus, const float *in, float *focused);
