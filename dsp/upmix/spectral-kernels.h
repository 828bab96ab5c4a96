/* The spectral engine's loops. Bins come in multiples of 16. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"
#include "dsp/upmix/engine.h"

typedef struct {
  float anchor; /* 1 moves all of the voice to the centre */
  float speech_gain, rest_gain;
  float aside; /* how far the voice has its share of the side too */
} StageVoiceSteering;

typedef struct {
  /* For each block of stereo, the sum of squared steps from sample to sample. It reads the sample
   * before the first too, and writes up to a multiple of 16. */
  void (*treble_energies) (float *energies, const float *left, const float *right, size_t blocks);
  /* Takes `speech` times what the three front stems have in common as the voice. Moving it leaves
   * each bin as loud as it was. The gains come last, so their results add up. */
  void (*steer_voice) (
      const float *speech, StageVoiceSteering steering, const StageSpectrum *stems, size_t bins);
} StageSpectralKernels;

STAGE_DECLARE_KERNELS (StageSpectralKernels, stage_spectral_kernels);
