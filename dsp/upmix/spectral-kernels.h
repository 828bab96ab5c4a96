/* The spectral engine's loops. Bins come in multiples of 16. */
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
  float anchor; /* 1 moves all of the voice to the centre */
  float gain;
} StageVoiceSteering;

typedef struct {
  /* The sum of squared steps from sample to sample over a block of stereo. It reads the sample
   * before the block too. */
  float (*treble_energy) (const float *left, const float *right);
  /* Averages the covariances over time, with at least `weight` on these two spectra. */
  void (*track) (const StageSpectrum *in, float weight, StageCovariances scratch,
      StageCovariances averages, size_t bins);
  /* Two spectra into STAGE_STEMS, with one source per bin, placed by its level in each channel
   * (Eq. 22 to 24). */
  void (*by_level) (
      const StageSpectrum *in, StageSteering steering, const StageSpectrum *stems, size_t bins);
  /* The same for ambience that reaches the left through the gain `filters.re`, and the right
   * through j times the gain `filters.im` (Eq. 8 to 10). Each bin keeps its power. */
  void (*by_filters) (const StageSpectrum *in, StageSpectrum filters, StageSteering steering,
      const StageSpectrum *stems, size_t bins);
  /* With room for a centred source, a source to one side and ambience in each bin. */
  void (*by_coherence) (const StageSpectrum *in, StageCovariances averages, StageSteering steering,
      const StageSpectrum *stems, size_t bins);
  /* Takes `speech` times what the three front stems have in common as the voice. Moving it leaves
   * each bin as loud as it was. */
  void (*steer_voice) (
      const float *speech, StageVoiceSteering steering, const StageSpectrum *stems, size_t bins);
} StageSpectralKernels;

STAGE_DECLARE_KERNELS (StageSpectralKernels, stage_spectral_kernels);
