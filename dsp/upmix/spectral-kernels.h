/* The spectral engine's loops, from two spectra to STAGE_STEMS. Bins come in multiples of 16. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

/* Per bin: |L|^2, |R|^2 and L conj (R). */
enum {
  STAGE_POWER_LEFT,
  STAGE_POWER_RIGHT,
  STAGE_CROSS_RE,
  STAGE_CROSS_IM,
  STAGE_COVARIANCES
};

/* Covariances are also averaged over this many bins to each side. Each array of them must have so
 * many zeros before and after it. */
enum {
  STAGE_NEIGHBOUR_BINS = 2
};

typedef void (*StageSeparateFunc) (const StageSpectrum *in, float *const *covariances,
    StageSteering steering, const StageSpectrum *stems, size_t bins);

typedef struct {
  /* Averages the covariances over time, with `weight` on this frame. */
  void (*track) (const StageSpectrum *in, float weight, float *const *covariances, size_t bins);
  /* One source per bin, placed by its level in each channel (Eq. 22 to 24). */
  StageSeparateFunc by_level;
  /* A centre, a source on one side, and ambience per bin. */
  StageSeparateFunc by_coherence;
} StageSpectralKernels;

STAGE_DECLARE_KERNELS (StageSpectralKernels, stage_spectral_kernels);
