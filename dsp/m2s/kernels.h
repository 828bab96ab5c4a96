/* Loops over spectra for mono to stereo. Counts of bins are multiples of 16. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"

enum {
  /* What must be readable on either side of an array whose neighbouring bins are used. */
  STAGE_M2S_MARGIN_BINS = 16,
  /* The Hann window's main lobe reaches this far. */
  STAGE_M2S_LOBE_BINS = 2,
  /* The amplitude threshold is the mean over this many bins on either side. */
  STAGE_M2S_THRESHOLD_BINS = 8,
};

/* The epsilon in exp (-(epsilon v)^2) for each feature v of Eq. 13. Noise gets about 0.001, and a
 * partial 20 dB above it 0.9. */
#define STAGE_M2S_THRESHOLD_EPSILON 1.0f
#define STAGE_M2S_PEAKINESS_EPSILON 1.2f
/* A score of 1 / this over the floor is fully centred. */
#define STAGE_M2S_FOCUS_SLOPE 2.0f

typedef struct {
  /* Returns the largest. */
  float (*power) (float *out, const float *re, const float *im, size_t bins);
  /* mean = mean * keep + in * weight; returns the sum of the result. */
  float (*average) (float *mean, float keep, const float *in, float weight, size_t bins);
  /* Eq. 13. `magnitude` is scratch, with margins of zeros. */
  void (*tonalness) (float *out, float *magnitude, const float *energy, size_t bins);
  /* out = in * (1 - H_CF), with H_CF from the highest score within a main lobe of each bin.
   * `score` has margins of zeros. */
  void (*remove_peaks) (
      StageSpectrum out, StageSpectrum in, const float *score, float floor, size_t bins);
  /* out = sqrt (power_gain * mid / side), but at most `limit`, which a NaN gives too. */
  void (*envelope_gain) (
      float *out, const float *mid, const float *side, float power_gain, float limit, size_t bins);
  /* out = j * in * gain * shape */
  void (*quarter_turn) (
      StageSpectrum out, StageSpectrum in, const float *gain, const float *shape, size_t bins);
} StageM2sKernels;

STAGE_DECLARE_KERNELS (StageM2sKernels, stage_m2s_kernels);
