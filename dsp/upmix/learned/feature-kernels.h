/* The loops that tell the networks of each band. Bands lie across the lanes of a vector. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/learned/bands.h"

/* Under the sum of weights that a mean is divided by, as in training. */
#define STAGE_WEIGHT_FLOOR 1e-20f

enum {
  STAGE_MOST_EMBEDDING_UNITS = 40,
};

/* What a covariance tells of a band. */
enum {
  STAGE_TRAIT_LEAN,
  STAGE_TRAIT_CORRELATION,
  STAGE_TRAIT_TURNED, /* the size of the part that is a quarter turn apart */
  STAGE_TRAIT_DIFFUSENESS,
  STAGE_TRAIT_LEVEL, /* of the newest window, against this covariance */
  STAGE_TRAIT_SIDE,  /* the share of L - R */
  STAGE_TRAIT_TURN,  /* the part that is a quarter turn apart, with its sign */
  STAGE_TRAITS
};

/* Running sums of each band's embedding and of the weights that it was given. */
typedef struct {
  StageBandPlane sums[STAGE_MOST_EMBEDDING_UNITS], weights;
} StageBandMemory;

/* The same over all bands. */
typedef struct {
  float sums[STAGE_MOST_EMBEDDING_UNITS], weight;
} StagePooled;

typedef struct {
  /* Sums the covariance of two spectra over each band. */
  void (*gather) (
      const StageSpectrum *in, const StageSteeringBands *bands, StageBandCovariances *out);
  /* The mean of each band's `shares`, weighted by the power of L + R. */
  void (*gather_shares) (const StageSpectrum *in, const float *shares,
      const StageSteeringBands *bands, StageBandPlane out);
  /* The traits of each band, averaged with `reach` bands to each side. */
  void (*describe) (const StageBandCovariances *covariances, size_t reach,
      const StageBandCovariances *now, float *const out[STAGE_TRAITS]);
  /* Sums the embedding over the bands, weighted by the fourth root of their power. */
  void (*pool) (const StageBandPlane *embedding, size_t units, const StageBandCovariances *now,
      StagePooled *pooled);
  /* Writes the memory's means to `recalled`. Then it fades to `kept`, and takes in the embedding,
   * weighted in the same way. */
  void (*remember) (StageBandMemory *memory, float kept, const StageBandPlane *embedding,
      size_t units, const StageBandCovariances *now, StageBandPlane *recalled);
} StageFeatureKernels;

STAGE_DECLARE_KERNELS (StageFeatureKernels, stage_feature_kernels);
