/* The voice mask's network; dsp/train/voice/network.py is its twin. All bands share the layers
 * that read a patch and give a verdict on it. Between those, recurrent blocks see all bands at
 * once. */
#pragma once

#include <glib.h>

#include "dsp/voice/cells.h"

typedef struct StageVoiceNetwork StageVoiceNetwork;

/* `model_path` is NULL for the shipped model. */
StageVoiceNetwork *stage_voice_network_new (const char *model_path, GError **error);
void stage_voice_network_free (StageVoiceNetwork *network);
void stage_voice_network_reset (StageVoiceNetwork *network);

/* How many of features.h its patches have. */
size_t stage_voice_network_features (const StageVoiceNetwork *network);

/* Takes a patch for each band. To a model of version 1, every voice is speech. */
void stage_voice_network_step (
    StageVoiceNetwork *network, const float *patches, StageVoiceCellShares *shares);
