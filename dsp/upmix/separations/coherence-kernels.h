/* The loops of separation=coherence. Bins come in multiples of 16. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

enum {
  /* Covariances are summed over a run of so many bins, centred on each bin. */
  STAGE_RUN_BINS = 5,
  /* Higher up, where the ear's bands are wider, one more run is added to each side every so many
   * bins, up to a limit. */
  STAGE_BINS_PER_EXTRA_RUN = 128,
  STAGE_MAX_EXTRA_RUNS = 4,
  /* From where the sums are 25 bins wide, a few neighbours share the gains of their middle one. */
  STAGE_FIRST_SHARING_BIN = 2 * STAGE_BINS_PER_EXTRA_RUN,
  STAGE_SHARING_BINS = 4,
  /* The zeros that each array of StageCovariances needs before and after it. */
  STAGE_COVARIANCE_MARGIN = 32,
};

/* Per bin: |L|^2, |R|^2 and the real part of L conj (R). */
typedef struct {
  float *left, *right, *cross;
} StageCovariances;

typedef struct {
  /* Averages the covariances over time, with at least `weight` on these two spectra. */
  void (*track) (const StageSpectrum *in, float weight, StageCovariances scratch,
      StageCovariances averages, size_t bins);
  /* Two spectra into STAGE_STEMS, with room for a centred source, a source to one side and ambience
   * in each bin. */
  void (*by_coherence) (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
      const StageSpectrum *stems, size_t bins);
} StageCoherenceKernels;

STAGE_DECLARE_KERNELS (StageCoherenceKernels, stage_coherence_kernels);
