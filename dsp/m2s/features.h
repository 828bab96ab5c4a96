/* The envelopes of real stereo, for training and scoring the dnn method. */
#pragma once

#include "dsp/m2s/envelope.h"

enum {
  STAGE_M2S_FEATURE_VERSION = 1,
  STAGE_M2S_FEATURE_RATE_HZ = 48000,
  /* The mid's envelope, the side's, and 1 where the frame is audible and the rows around it are
   * its neighbours in time, else 0. */
  STAGE_M2S_FEATURE_COLUMNS = 2 * STAGE_LPC_LENGTH + 1,
  /* The frames that the network sees on either side of its own: the paper's splice parameter. */
  STAGE_M2S_CONTEXT_FRAMES = 5,
};

typedef struct {
  StageM2sEnvelope mid, side;
  float usable;
} StageM2sFeatureRow;

/* Both take interleaved stereo at STAGE_M2S_FEATURE_RATE_HZ, and return rows for g_free(). */

/* Every frame, as it is. */
StageM2sFeatureRow *stage_m2s_envelopes (const float *stereo, size_t frames, size_t *rows);

/* Rows to train on: runs of frames from all over the track, some of them low-passed. */
float *stage_m2s_features (const float *stereo, size_t frames, size_t *rows);
