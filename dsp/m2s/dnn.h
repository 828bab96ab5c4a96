/* The dnn method's side signal: the mid's LP residual through the predicted envelope (Eq. 2 and 4
 * of the paper in envelope.h), with both filters applied to short-time spectra. */
#pragma once

#include <glib.h>

#include "dsp/m2s/settings.h"

typedef struct StageM2sDnn StageM2sDnn;

StageM2sDnn *stage_m2s_dnn_new (
    const char *model_path, unsigned rate_hz, unsigned seed, GError **error);
void stage_m2s_dnn_free (StageM2sDnn *dnn);
size_t stage_m2s_dnn_latency_frames (const StageM2sDnn *dnn);
void stage_m2s_dnn_configure (StageM2sDnn *dnn, StageM2sSpread spread);
void stage_m2s_dnn_reset (StageM2sDnn *dnn);

/* Whole blocks, at most a chunk. */
void stage_m2s_dnn_process (StageM2sDnn *dnn, const float *in, float *side, size_t frames);
