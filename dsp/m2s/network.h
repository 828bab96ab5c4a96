/* Predicts the side's envelope from the mid's envelopes around it. dsp/train/dnn_network.py has the
 * same steps. */
#pragma once

#include <glib.h>

#include "dsp/m2s/envelope.h"

typedef struct StageM2sNetwork StageM2sNetwork;

/* A NULL path is the shipped model. The weights are shared with other users of the file. */
StageM2sNetwork *stage_m2s_network_new (const char *model_path, GError **error);
void stage_m2s_network_free (StageM2sNetwork *network);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StageM2sNetwork, stage_m2s_network_free)

/* As if it had heard only silence. */
void stage_m2s_network_reset (StageM2sNetwork *network);

/* Takes the next frame's envelope. Gives both envelopes of the frame STAGE_M2S_CONTEXT_FRAMES
 * before it; the side's is always stable. */
void stage_m2s_network_step (StageM2sNetwork *network, const StageM2sEnvelope *newest,
    StageM2sEnvelope *mid, StageM2sEnvelope *side);
