/* The vector loops of parametric stereo. */
#pragma once

#include <stdint.h>

#include "dsp/blocks/fft.h"
#include "dsp/kernels/isa.h"

enum {
  STAGE_PS_KEY_BYTES = 32
};

/* What the search compares: small whole numbers, so every machine finds the same neighbour. */
typedef struct {
  int8_t steps[STAGE_PS_KEY_BYTES];
} StagePsKey;

/* For a bin of which the share m is voice. */
typedef struct {
  float speech, singing; /* in what is spread */
  float unsure;          /* with m their shares' sum, the rest has a gain of 1 - m + unsure * m */
} StagePsVoiceGains;

/* Band i has bins edges[i] to edges[i + 1] - 1. Both band loops touch up to 15 bins beyond that. */
typedef struct {
  /* sums[i] = gain * the sum of Re (a conj b) over band i */
  void (*band_dots) (
      float *sums, StageSpectrum a, StageSpectrum b, const size_t *edges, size_t bands, float gain);
  /* out = a * a_gains[i] + b * b_gains[i] in band i; `out` is neither input */
  void (*band_mix) (StageSpectrum out, StageSpectrum a, const float *a_gains, StageSpectrum b,
      const float *b_gains, const size_t *edges, size_t bands);
  /* Scales `mono` and `diffuse` to what is spread; `centre` gets the rest of the mono. */
  void (*split_voice) (StageSpectrum centre, StageSpectrum mono, StageSpectrum diffuse,
      const float *speech, const float *singing, StagePsVoiceGains gains, size_t bins);
  /* Squared Euclidean distances. Returns the least. */
  int32_t (*key_distances) (
      int32_t *distances, const StagePsKey *keys, size_t count, const StagePsKey *query);
} StagePsKernels;

STAGE_DECLARE_KERNELS (StagePsKernels, stage_ps_kernels);
