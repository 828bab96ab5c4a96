#include "dsp/upmix/learned/features.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/smoother.h"

#define QUICK_TIME_CONSTANT_S 0.06
#define SLOW_TIME_CONSTANT_S 0.3
/* These bring the fixed features to about -1 to 1. */
#define MIDDLE_ERB 20
#define USUAL_BIN_HZ 12

void
stage_steering_features_init (
    StageSteeringFeatures *features, const StageSteeringBands *bands, double hop_s)
{
  *features = (StageSteeringFeatures){
    .quick_weight = (float) stage_average_weight (hop_s, QUICK_TIME_CONSTANT_S),
    .slow_weight = (float) stage_average_weight (hop_s, SLOW_TIME_CONSTANT_S),
  };
  for (size_t band = 0; band < bands->count; band++) {
    double bins = bands->first_bins[band + 1] - bands->first_bins[band];

    features->fixed[0][band] = (float) (stage_steering_band_erb (bands, band) / MIDDLE_ERB - 1);
    features->fixed[1][band] = (float) (fmin (log2 (bins), 7) / 3 - 1);
    features->fixed[2][band] = (float) (log2 (bands->bin_hz / USUAL_BIN_HZ) / 2);
  }
}

void
stage_steering_features_reset (StageSteeringFeatures *features)
{
  memset (&features->quick, 0, sizeof features->quick);
  memset (&features->slow, 0, sizeof features->slow);
}

void
stage_steering_features_advance (
    StageSteeringFeatures *features, const StageBandCovariances *now, StageBandPlane *out)
{
  const StageSteeringKernels *kernels = STAGE_KERNELS (stage_steering_kernels);
  const struct {
    const StageBandCovariances *covariances;
    size_t reach_bands;
  } scales[STAGE_STEERING_SCALES] = {
    { now, 2 },
    { now, 8 },
    { &features->quick, 0 },
    { &features->slow, 0 },
    { &features->slow, 4 },
    { now, 0 },
  };

  stage_band_covariances_follow (&features->quick, now, features->quick_weight);
  stage_band_covariances_follow (&features->slow, now, features->slow_weight);
  for (size_t s = 0; s < STAGE_STEERING_SCALES; s++)
    kernels->describe (
        scales[s].covariances, scales[s].reach_bands, now, out + s * STAGE_FEATURES_PER_SCALE);
  /* These take the place of the last feature, which is the band's level against itself. */
  memcpy (out + STAGE_STEERING_FEATURES - STAGE_FIXED_FEATURES, features->fixed,
      sizeof features->fixed);
}
