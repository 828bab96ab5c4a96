/* The loops of learned steering. Bands lie across the lanes of a vector. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/learned/bands.h"

typedef float StageBandPlane[STAGE_STEERING_BANDS];

enum {
  STAGE_STEERING_SCALES = 6,
  STAGE_FEATURES_PER_SCALE = 5,
  STAGE_FIXED_FEATURES = 3,
  STAGE_STEERING_FEATURES =
      STAGE_STEERING_SCALES * STAGE_FEATURES_PER_SCALE - 1 + STAGE_FIXED_FEATURES,
  STAGE_MAX_REACH_BANDS = 8,
  STAGE_EMBEDDING_UNITS = 32,
};

/* The network's outputs, all logits. The first six are shares of a band's power. */
enum {
  STAGE_SHARE_LEFT,
  STAGE_SHARE_RIGHT,
  STAGE_SHARE_CENTER,
  STAGE_SHARE_AMBIENCE,
  STAGE_SHARE_BEHIND_LEFT,
  STAGE_SHARE_BEHIND_RIGHT,
  STAGE_SHARES,
  /* How much ambience a speaker's aim allows for. With less, it cancels other sources harder. */
  STAGE_OUTPUT_SOFTNESS = STAGE_SHARES,
  /* How far a speaker's power is set by the covariance that was seen, not that of the shares. */
  STAGE_OUTPUT_TRUST,
  STAGE_STEERING_OUTPUTS
};

/* Each stem's gains on the left and right input. A vector may be read from any band on. */
typedef struct {
  float gains[STAGE_ALL_STEMS][2][STAGE_STEERING_BANDS + 16];
} StageBandMatrices;

/* Running sums of each band's embedding and of the weights that it was given. */
typedef struct {
  StageBandPlane sums[STAGE_EMBEDDING_UNITS], weights;
} StageBandMemory;

/* The same over all bands. */
typedef struct {
  float sums[STAGE_EMBEDDING_UNITS], weight;
} StagePooled;

typedef struct {
  /* Sums the covariance of two spectra over each band. */
  void (*gather) (
      const StageSpectrum *in, const StageSteeringBands *bands, StageBandCovariances *out);
  /* The features of one scale, at which each band is averaged with `reach` to each side: lean,
   * correlation, the size of the part a quarter turn apart, diffuseness, and the level of `now`. */
  void (*describe) (const StageBandCovariances *covariances, size_t reach,
      const StageBandCovariances *now, StageBandPlane *out);
  /* Adds each unit's bias to its plane, and holds the result to `floor` or more. */
  void (*activate) (StageBandPlane *units, const float *biases, size_t count, float floor);
  /* Writes the memory's means to `recalled`. Then it fades to `kept`, and takes in the embedding,
   * weighted by the fourth root of each band's power; `pooled` gets what it took in. */
  void (*remember) (StageBandMemory *memory, float kept, const StageBandPlane *embedding,
      const StageBandCovariances *now, StageBandPlane *recalled, StagePooled *pooled);
  /* From the network's outputs to matrices that keep each band's loudness. Unless the input is
   * `encoded` with a surround matrix, nothing goes behind. */
  void (*solve) (const StageBandPlane *outputs, const StageBandCovariances *now,
      StageSteering steering, bool encoded, StageBandMatrices *out);
  /* Two spectra into the first `count` stems, with gains in straight lines from band to band. */
  void (*mix) (const StageSpectrum *in, const StageSteeringBands *bands,
      const StageBandMatrices *matrices, const StageSpectrum *stems, size_t count);
} StageSteeringKernels;

STAGE_DECLARE_KERNELS (StageSteeringKernels, stage_steering_kernels);
