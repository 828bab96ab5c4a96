/* From the network's outputs to the stems. Bands lie across the lanes of a vector. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/learned/bands.h"

/* The network's outputs, all logits. The first seven are shares of a band's power. */
enum {
  STAGE_SHARE_LEFT,
  STAGE_SHARE_RIGHT,
  STAGE_SHARE_MIDDLE,
  STAGE_SHARE_AMBIENCE_LEFT, /* what a front speaker has in common with the surround behind it */
  STAGE_SHARE_AMBIENCE_RIGHT,
  STAGE_SHARE_BEHIND_LEFT,
  STAGE_SHARE_BEHIND_RIGHT,
  STAGE_SHARES,
  /* How much ambience a speaker's aim allows for. With less, it cancels other sources harder. */
  STAGE_OUTPUT_SOFTNESS = STAGE_SHARES,
  /* How far a speaker's power is set by the covariance that was seen, not that of the shares. */
  STAGE_OUTPUT_TRUST,
  /* Whether the middle is the centre speaker's, or a phantom in the front pair. */
  STAGE_OUTPUT_CENTERING,
  STAGE_STEERING_OUTPUTS
};

/* Each stem's gains on the left and right input. A vector may be read from any band on. */
typedef struct {
  float gains[STAGE_ALL_STEMS][2][STAGE_STEERING_BANDS + 16];
} StageBandMatrices;

typedef struct {
  /* From the network's outputs to matrices that keep each band's loudness. `decoding`, from 0 to 1,
   * scales the odds that sound in opposite phase goes behind. */
  void (*solve) (const StageBandPlane *outputs, const StageBandCovariances *now,
      StageSteering steering, float decoding, StageBandMatrices *out);
  /* Two spectra into the first `count` stems, with gains in straight lines from band to band. */
  void (*mix) (const StageSpectrum *in, const StageSteeringBands *bands,
      const StageBandMatrices *matrices, const StageSpectrum *stems, size_t count);
} StageSteeringKernels;

STAGE_DECLARE_KERNELS (StageSteeringKernels, stage_steering_kernels);
