#include "dsp/upmix/learned/features.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/smoother.h"

/* These bring the fixed features to about -1 to 1. */
#define MIDDLE_ERB 20
#define USUAL_BIN_HZ 12

enum {
  QUICK,
  SLOW,
  LASTING,
  NOW,
};

static const double time_constants_s[] = { [QUICK] = 0.06, [SLOW] = 0.3, [LASTING] = 2 };

enum {
  UNUSED = -1,
  FREQUENCY_PLANE = 29,
  WIDTH_PLANE,
  RESOLUTION_PLANE,
};

/* The plane of each trait. A model of version 1 reads the first 32. */
static const struct {
  int average;
  size_t reach_bands;
  int planes[STAGE_TRAITS];
} scales[] = {
  { NOW, 2, { 0, 1, 2, 3, 4, 32, UNUSED } },
  { NOW, 8, { 5, 6, 7, 8, 9, 33, UNUSED } },
  { QUICK, 0, { 10, 11, 12, 13, 14, 34, 35 } },
  { SLOW, 0, { 15, 16, 17, 18, 19, 36, UNUSED } },
  { SLOW, 4, { 20, 21, 22, 23, 24, 37, UNUSED } },
  { NOW, 0, { 25, 26, 27, 28, UNUSED, 38, UNUSED } },
  { LASTING, 1, { 39, 40, 41, 42, 43, 44, 45 } },
};

void
stage_steering_features_init (
    StageSteeringFeatures *features, const StageSteeringBands *bands, double hop_s)
{
  StageBandPlane *planes = features->planes;

  memset (features, 0, sizeof *features);
  for (int a = 0; a < STAGE_STEERING_AVERAGES; a++)
    features->weights[a] = (float) stage_average_weight (hop_s, time_constants_s[a]);
  for (size_t band = 0; band < bands->count; band++) {
    double bins = bands->first_bins[band + 1] - bands->first_bins[band];

    planes[FREQUENCY_PLANE][band] =
        (float) (stage_steering_band_erb (bands, band) / MIDDLE_ERB - 1);
    planes[WIDTH_PLANE][band] = (float) (fmin (log2 (bins), 7) / 3 - 1);
    planes[RESOLUTION_PLANE][band] = (float) (log2 (bands->bin_hz / USUAL_BIN_HZ) / 2);
  }
}

void
stage_steering_features_reset (StageSteeringFeatures *features)
{
  memset (features->averages, 0, sizeof features->averages);
  features->lasting_fill = 0;
}

void
stage_steering_features_follow (StageSteeringFeatures *features, const StageBandCovariances *now)
{
  const float *weights = features->weights;

  for (int a = 0; a < LASTING; a++)
    stage_band_covariances_follow (&features->averages[a], now, weights[a]);
  /* A true mean from the first window on: training's scenes are too short to let it settle. */
  features->lasting_fill += weights[LASTING] * (1 - features->lasting_fill);
  stage_band_covariances_follow (
      &features->averages[LASTING], now, weights[LASTING] / features->lasting_fill);
}

void
stage_steering_features_describe (StageSteeringFeatures *features, const StageBandCovariances *now)
{
  for (size_t s = 0; s < G_N_ELEMENTS (scales); s++) {
    float *out[STAGE_TRAITS];

    for (int trait = 0; trait < STAGE_TRAITS; trait++) {
      int plane = scales[s].planes[trait];
      out[trait] = plane == UNUSED ? features->unused : features->planes[plane];
    }
    STAGE_KERNELS (stage_feature_kernels)
        ->describe (scales[s].average == NOW ? now : &features->averages[scales[s].average],
            scales[s].reach_bands, now, out);
  }
}
