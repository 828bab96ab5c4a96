/* The network that tells where the sound of each band belongs (docs/methods.md). */
#pragma once

#include "dsp/upmix/learned/features.h"
#include "dsp/upmix/learned/kernels.h"

/* What other parts know of a window. */
typedef struct {
  float decoding;      /* from 0 for plain stereo to 1 for Lt/Rt */
  float anchor;        /* from 0 to 1: how far voice-anchor is on */
  const float *speech; /* each band's share; it may be NULL while the anchor is 0 */
} StageSteeringHints;

typedef struct StageSteeringNetwork StageSteeringNetwork;

/* A `path` of NULL is the shipped model. Returns NULL for a file that is missing or damaged. */
StageSteeringNetwork *stage_steering_network_new (const char *path, double hop_s, GError **error);
void stage_steering_network_free (StageSteeringNetwork *self);
void stage_steering_network_reset (StageSteeringNetwork *self);

/* Takes in the next window and its features. Returns STAGE_STEERING_OUTPUTS planes, which last
 * until the next call. */
StageBandPlane *stage_steering_network_run (StageSteeringNetwork *self,
    const StageSteeringFeatures *features, const StageBandCovariances *now,
    StageSteeringHints hints);
/* In place of that, for a window of digital silence. */
void stage_steering_network_pass_silence (StageSteeringNetwork *self);
