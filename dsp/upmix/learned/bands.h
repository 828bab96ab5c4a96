/* The bands that learned steering works in: a quarter of an ERB each, but never less than a bin. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum {
  STAGE_STEERING_BANDS = 160,
  STAGE_STEERING_BANDS_PER_ERB = 4,
  STAGE_MAX_REACH_BANDS = 8, /* to each side, over which a band is averaged */
};

typedef float StageBandPlane[STAGE_STEERING_BANDS];

/* The parts of a covariance: |L|^2, |R|^2, and the two of L conj (R). */
enum {
  STAGE_POWER_LEFT,
  STAGE_POWER_RIGHT,
  STAGE_CROSS_REAL,
  STAGE_CROSS_IMAGINARY,
  STAGE_COVARIANCE_PARTS
};

typedef struct {
  float parts[STAGE_COVARIANCE_PARTS][STAGE_STEERING_BANDS];
} StageBandCovariances;

typedef struct {
  double bin_hz;
  size_t count; /* at low rates and in short windows, the bands after these are empty */
  uint32_t first_bins[STAGE_STEERING_BANDS + 1];

  /* For each bin, with the padding: the last band whose middle is not above it, and how far it is
   * from there to the next. */
  size_t bins;
  int32_t *band_below;
  float *way_to_next;
} StageSteeringBands;

void stage_steering_bands_init (StageSteeringBands *bands, double rate_hz, size_t fft_size);
void stage_steering_bands_clear (StageSteeringBands *bands);

/* Where the middle of a band is on the ERB scale of Glasberg and Moore. */
double stage_steering_band_erb (const StageSteeringBands *bands, size_t band);

/* Averages over time, with `weight` on the new values. */
void stage_band_covariances_follow (
    StageBandCovariances *average, const StageBandCovariances *now, float weight);
