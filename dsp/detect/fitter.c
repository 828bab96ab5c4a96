#include "dsp/detect/fitter.h"

#include <math.h>

#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/detect/skew.h"
#include "dsp/kernels/basic.h"

#define MAX_LEAN 1.7f /* 2.3 dB: a source that leans more was panned there */
#define LEAST_OPPOSED_SHARE 0.01f
#define LEAST_DELAY_S 5e-6f

typedef struct {
  StageFitPowers left, right;
  StageSpectrum cross; /* L conj (R) */
} Covariance;

struct StageFitter {
  const StageBasicKernels *basic;
  StageFft *fft;
  float *window;
  StageSpectrum left, right;
  StageSkew *skew;
  size_t size, first_bins[STAGE_FIT_BANDS + 1], padded_bins;
  float power_scale, least_delay_frames;
  Covariance now, mean;
};

StageFitter *
stage_fitter_new (unsigned rate_hz, size_t window_frames)
{
  static const double edges_hz[STAGE_FIT_BANDS + 1] = { 0, 280, 1030, 1780, 4030, INFINITY };
  StageFitter *self = STAGE_NEW (StageFitter, 1);
  double size = (double) window_frames;

  self->basic = STAGE_KERNELS (stage_basic_kernels);
  self->size = window_frames;
  self->fft = stage_fft_new (window_frames);
  self->window = stage_hann_new (window_frames);
  self->skew = stage_skew_new (window_frames, STAGE_MAX_SKEW_S * rate_hz);
  self->left = stage_spectrum_new (window_frames);
  self->right = stage_spectrum_new (window_frames);
  self->now.cross = stage_spectrum_new (window_frames);
  self->mean.cross = stage_spectrum_new (window_frames);
  for (int band = 0; band <= STAGE_FIT_BANDS; band++)
    self->first_bins[band] = (size_t) fmin (round (edges_hz[band] * size / rate_hz), size / 2 + 1);
  self->padded_bins = stage_fft_padded_bins (window_frames);
  self->power_scale = (float) (1 / (STAGE_HANN_MEAN_SQUARE * size * size));
  self->least_delay_frames = LEAST_DELAY_S * (float) rate_hz;
  return self;
}

void
stage_fitter_free (StageFitter *self)
{
  stage_fft_free (self->fft);
  stage_free (self->window);
  stage_skew_free (self->skew);
  stage_spectrum_clear (&self->left);
  stage_spectrum_clear (&self->right);
  stage_spectrum_clear (&self->now.cross);
  stage_spectrum_clear (&self->mean.cross);
  stage_free (self);
}

/* Without DC, which the window spreads over two bins. */
static void
analyse (StageFitter *self, const float *signal, StageSpectrum spectrum)
{
  stage_fft_analyse (self->fft, signal, self->window, spectrum);
  spectrum.re[1] += spectrum.re[0] / 2;
  spectrum.re[0] = 0;
}

static StageFitPowers
band_dots (const StageFitter *self, StageSpectrum a, StageSpectrum b)
{
  StageFitPowers dots = { 0 };

  for (int band = 0; band < STAGE_FIT_BANDS; band++) {
    size_t first = self->first_bins[band], end = self->first_bins[band + 1];
    size_t in_blocks = (end - first) / STAGE_BLOCK_FRAMES * STAGE_BLOCK_FRAMES;
    float sum = self->basic->dot (a.re + first, b.re + first, in_blocks) +
        self->basic->dot (a.im + first, b.im + first, in_blocks);

    for (size_t k = first + in_blocks; k < end; k++)
      sum += a.re[k] * b.re[k] + a.im[k] * b.im[k];
    dots.bands[band] = sum * self->power_scale;
    dots.total += dots.bands[band];
  }
  return dots;
}

static StageFitPowers
mix (StageFitPowers a, float a_gain, StageFitPowers b, float b_gain)
{
  for (int band = 0; band < STAGE_FIT_BANDS; band++)
    a.bands[band] = a.bands[band] * a_gain + b.bands[band] * b_gain;
  a.total = a.total * a_gain + b.total * b_gain;
  return a;
}

static StageFitSound
sound_of (const StageFitter *self, const Covariance *c, StageDisguise disguise)
{
  float l = disguise.left_gain, r = disguise.right_gain;
  StageFitPowers aligned = band_dots (self, c->cross, stage_skew_phases (self->skew));

  return (StageFitSound){ .power = mix (c->left, 1, c->right, 1),
    .rest = mix (mix (c->left, r * r, c->right, l * l), 1, aligned, -2 * l * r) };
}

StageFitSound
stage_fitter_measure (StageFitter *self, const float *const *in, StageDisguise disguise)
{
  const StageBasicKernels *basic = self->basic;
  StageSpectrum left = self->left, right = self->right, cross = self->now.cross;
  size_t bins = self->padded_bins;

  if (!in) {
    self->now.left = self->now.right = (StageFitPowers){ 0 };
    stage_spectrum_zero (cross, self->size);
    return (StageFitSound){ 0 };
  }
  analyse (self, in[0], left);
  analyse (self, in[1], right);
  self->now.left = band_dots (self, left, left);
  self->now.right = band_dots (self, right, right);
  basic->multiply (cross.re, left.re, right.re, bins);
  basic->multiply_add (cross.re, left.im, right.im, bins);
  basic->multiply (cross.im, left.im, right.re, bins);
  basic->multiply (left.re, left.re, right.im, bins);
  basic->mix (cross.im, cross.im, 1, left.re, -1, bins);
  return sound_of (self, &self->now, disguise);
}

/* The mean cross-power with no delay undone, of the bands before `end`. */
static float
in_phase (const StageFitter *self, int end)
{
  float sum = 0;

  for (size_t k = 0; k < self->first_bins[end]; k++)
    sum += self->mean.cross.re[k];
  return sum * self->power_scale;
}

static StageDisguise
best_disguise (StageFitter *self, bool keeps_delay)
{
  float left = self->mean.left.total, right = self->mean.right.total, both = left + right;

  if (left > MAX_LEAN * right)
    return (StageDisguise){ STAGE_CONTENT_LEFT_ONLY, 1, 0, 0 };
  if (right > MAX_LEAN * left)
    return (StageDisguise){ STAGE_CONTENT_RIGHT_ONLY, 0, 1, 0 };

  /* No delay within reach turns the low bands over. */
  float polarity = in_phase (self, STAGE_FIT_MIDRANGE) < -LEAST_OPPOSED_SHARE * both ? -1 : 1;
  if (!keeps_delay)
    stage_skew_fit (self->skew, self->mean.cross, polarity);
  return (StageDisguise){ polarity > 0 ? STAGE_CONTENT_DUAL_MONO : STAGE_CONTENT_INVERTED,
    sqrtf (left / both), polarity * sqrtf (right / both), stage_skew_frames (self->skew) };
}

StageFit
stage_fitter_fit (StageFitter *self, float weight, bool keeps_delay)
{
  Covariance *mean = &self->mean, *now = &self->now;

  mean->left = mix (mean->left, 1 - weight, now->left, weight);
  mean->right = mix (mean->right, 1 - weight, now->right, weight);
  stage_spectrum_mix (mean->cross, mean->cross, 1 - weight, now->cross, weight, self->padded_bins);

  StageDisguise best = best_disguise (self, keeps_delay);
  StageFit fit = { .disguise = best, .mean = sound_of (self, mean, best) };
  float l = best.left_gain, r = best.right_gain;

  if (fabsf (best.skew_frames) > self->least_delay_frames) {
    float undelayed_rest = r * r * mean->left.total + l * l * mean->right.total -
        2 * l * r * in_phase (self, STAGE_FIT_BANDS);
    fit.delayed = undelayed_rest > 2 * fit.mean.rest.total;
  }
  return fit;
}
