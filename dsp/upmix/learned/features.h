/* What the networks are told about each band. Training gets its input from this code too. */
#pragma once

#include "dsp/upmix/learned/feature-kernels.h"

enum {
  STAGE_STEERING_FEATURES = 46,
  STAGE_STEERING_AVERAGES = 3,
};

typedef struct {
  /* None depends on the level. */
  _Alignas(64) StageBandPlane planes[STAGE_STEERING_FEATURES];
  StageBandPlane unused;
  StageBandCovariances averages[STAGE_STEERING_AVERAGES];
  float weights[STAGE_STEERING_AVERAGES], lasting_fill;
} StageSteeringFeatures;

void stage_steering_features_init (
    StageSteeringFeatures *features, const StageSteeringBands *bands, double hop_s);
void stage_steering_features_reset (StageSteeringFeatures *features);

/* Takes in the next window. */
void stage_steering_features_follow (
    StageSteeringFeatures *features, const StageBandCovariances *now);

/* Writes the planes for the window that was taken in last. */
void stage_steering_features_describe (
    StageSteeringFeatures *features, const StageBandCovariances *now);
