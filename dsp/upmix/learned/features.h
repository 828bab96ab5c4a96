/* What the network is told about each band. Training gets its input from this code too. */
#pragma once

#include "dsp/upmix/learned/kernels.h"

typedef struct {
  float quick_weight, slow_weight;
  StageBandCovariances quick, slow;
  float fixed[STAGE_FIXED_FEATURES][STAGE_STEERING_BANDS];
} StageSteeringFeatures;

void stage_steering_features_init (
    StageSteeringFeatures *features, const StageSteeringBands *bands, double hop_s);
void stage_steering_features_reset (StageSteeringFeatures *features);

/* Takes in the next window, and writes STAGE_STEERING_FEATURES planes. None depends on the level.
 */
void stage_steering_features_advance (
    StageSteeringFeatures *features, const StageBandCovariances *now, StageBandPlane *out);
