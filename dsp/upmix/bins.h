/* For kernels: a vector of bins, and the matrices that make stems of them. */
#pragma once

#include "dsp/blocks/fft.h"
#include "dsp/upmix/engine.h"
#include "dsp/upmix/panning.h"
#include "dsp/upmix/rows.h"

typedef struct {
  StageVec re, im;
} Bins;

typedef struct {
  Row stems[STAGE_STEMS];
} Matrix;

STAGE_INLINE Bins
load_bins (StageSpectrum spectrum, size_t k)
{
  return (Bins){ vec_load (spectrum.re + k), vec_load (spectrum.im + k) };
}

STAGE_INLINE void
store_mix (StageSpectrum to, size_t k, Bins a, StageVec a_gain, Bins b, StageVec b_gain)
{
  vec_store (to.re + k, a.re * a_gain + b.re * b_gain);
  vec_store (to.im + k, a.im * a_gain + b.im * b_gain);
}

STAGE_INLINE Covariance
covariance_of (const StageSpectrum *in, size_t k)
{
  Bins l = load_bins (in[0], k), r = load_bins (in[1], k);
  return (Covariance){ l.re * l.re + l.im * l.im, r.re * r.re + r.im * r.im,
    l.re * r.re + l.im * r.im };
}

STAGE_INLINE void
apply_matrix (const Matrix *matrix, const StageSpectrum *in, const StageSpectrum *stems, size_t k)
{
  Bins l = load_bins (in[0], k), r = load_bins (in[1], k);

  STAGE_UNROLL
  for (int s = 0; s < STAGE_STEMS; s++) {
    Row row = matrix->stems[s];
    vec_store (stems[s].re + k, row.left * l.re + row.right * r.re);
    vec_store (stems[s].im + k, row.left * l.im + row.right * r.im);
  }
}

/* The paper's model: one panned source, and ambience in opposite phase. */
STAGE_INLINE Matrix
for_one_source (StageVec left_power, StageVec right_power, StageSteering steering)
{
  StagePanning gains = pan_by_level (left_power, right_power, steering.center);
  Row ambience = { steering.ambience_gain * gains.ambience,
    steering.ambience_gain * (gains.ambience - 1) };

  return (Matrix){ {
      [STAGE_STEM_LEFT] = { gains.left + ambience.left, gains.left + ambience.right },
      [STAGE_STEM_RIGHT] = { gains.right - ambience.left, gains.right - ambience.right },
      [STAGE_STEM_CENTER] = { gains.center, gains.center },
      [STAGE_STEM_AMBIENCE_LEFT] = ambience,
      [STAGE_STEM_AMBIENCE_RIGHT] = { -ambience.left, -ambience.right },
  } };
}
