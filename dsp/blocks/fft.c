#include "dsp/blocks/fft.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/dft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/silence.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/spectrum.h"

/* FFTW's complex transforms are better vectorised than its real ones, so a pair of samples goes in
 * as one complex value and a kernel sorts out the result. */
struct StageFft {
  size_t half;
  StageDft *dft;
  float *frame, *packed, *sine;
  const float *cosine; /* the same table, a quarter turn on */
  const StageBasicKernels *basic;
  const StageSpectrumKernels *kernels;
};

StageFft *
stage_fft_new (size_t size)
{
  g_assert (size > 0 && size % 32 == 0);
  StageFft *fft = STAGE_NEW (StageFft, 1);

  fft->half = size / 2;
  fft->dft = stage_dft_new (fft->half);
  fft->kernels = STAGE_KERNELS (stage_spectrum_kernels);
  fft->basic = STAGE_KERNELS (stage_basic_kernels);
  fft->frame = STAGE_NEW (float, size);
  fft->packed = STAGE_NEW (float, size + 2);
  fft->sine = STAGE_NEW (float, fft->half + size / 4);
  fft->cosine = fft->sine + size / 4;
  for (size_t k = 0; k < fft->half + size / 4; k++)
    fft->sine[k] = (float) sin (G_PI * k / fft->half);
  return fft;
}

void
stage_fft_free (StageFft *fft)
{
  if (!fft)
    return;
  stage_dft_free (fft->dft);
  stage_free (fft->frame);
  stage_free (fft->packed);
  stage_free (fft->sine);
  stage_free (fft);
}

size_t
stage_fft_fast_size (double wanted)
{
  static const size_t odd_factors[] = { 1, 3, 5 };
  size_t best = 64;

  for (size_t i = 0; i < G_N_ELEMENTS (odd_factors); i++)
    for (size_t size = 64 * odd_factors[i]; size < 2 * wanted; size *= 2)
      if (fabs (log (size / wanted)) < fabs (log (best / wanted)))
        best = size;
  return best;
}

StageSpectrum
stage_spectrum_new (size_t fft_size)
{
  size_t bins = stage_fft_padded_bins (fft_size);
  float *both = STAGE_NEW (float, 2 * bins);
  return (StageSpectrum){ both, both + bins };
}

void
stage_spectrum_clear (StageSpectrum *spectrum)
{
  stage_free (spectrum->re);
  *spectrum = (StageSpectrum){ NULL, NULL };
}

void
stage_spectrum_copy (StageSpectrum to, StageSpectrum from, size_t fft_size)
{
  size_t bytes = stage_fft_padded_bins (fft_size) * sizeof (float);

  memcpy (to.re, from.re, bytes);
  memcpy (to.im, from.im, bytes);
}

void
stage_spectrum_mix (
    StageSpectrum out, StageSpectrum a, float a_gain, StageSpectrum b, float b_gain, size_t bins)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);

  basic->mix (out.re, a.re, a_gain, b.re, b_gain, bins);
  basic->mix (out.im, a.im, a_gain, b.im, b_gain, bins);
}

/* The bins that are known, turned by the phase of the next, give as many more. */
void
stage_spectrum_of_advance (StageSpectrum phases, size_t fft_size, double frames)
{
  const StageBasicKernels *basic = STAGE_KERNELS (stage_basic_kernels);
  const size_t bins = stage_fft_padded_bins (fft_size);
  double step_rad = 2 * G_PI * frames / fft_size;
  double step_re = cos (step_rad), step_im = sin (step_rad), re = 1, im = 0;
  size_t known = 0;

  for (; known < 16; known++) {
    double next_re = re * step_re - im * step_im;

    phases.re[known] = (float) re;
    phases.im[known] = (float) im;
    im = re * step_im + im * step_re;
    re = next_re;
  }
  for (; known < bins; known *= 2) {
    size_t count = MIN (known, bins - known);
    double next_re = re * re - im * im;

    basic->mix (phases.re + known, phases.re, (float) re, phases.im, (float) -im, count);
    basic->mix (phases.im + known, phases.re, (float) im, phases.im, (float) re, count);
    im *= 2 * re;
    re = next_re;
  }
}

bool
stage_spectrum_is_silent (StageSpectrum spectrum, size_t bins)
{
  return stage_are_silent ((const float *[]){ spectrum.re, spectrum.im }, 2, bins);
}

void
stage_spectrum_zero (StageSpectrum spectrum, size_t fft_size)
{
  size_t bytes = stage_fft_padded_bins (fft_size) * sizeof (float);

  memset (spectrum.re, 0, bytes);
  memset (spectrum.im, 0, bytes);
}

void
stage_fft_forward (StageFft *fft, const float *signal, StageSpectrum spectrum)
{
  size_t half = fft->half, padding = stage_fft_padded_bins (2 * half) - half;

  stage_dft_forward (fft->dft, signal, fft->packed);
  memcpy (fft->packed + 2 * half, fft->packed, 2 * sizeof (float));
  memset (spectrum.re + half, 0, padding * sizeof (float));
  memset (spectrum.im + half, 0, padding * sizeof (float));
  fft->kernels->untangle (spectrum.re, spectrum.im, fft->packed, fft->cosine, fft->sine, half);
}

void
stage_fft_inverse (StageFft *fft, StageSpectrum spectrum, float *signal)
{
  spectrum.im[0] = spectrum.im[fft->half] = 0;
  fft->kernels->tangle (
      fft->packed, spectrum.re, spectrum.im, fft->cosine, fft->sine, 0.5f / fft->half, fft->half);
  stage_dft_inverse (fft->dft, fft->packed, signal);
}

void
stage_fft_analyse (StageFft *fft, const float *signal, const float *window, StageSpectrum spectrum)
{
  if (stage_is_silent (signal, 2 * fft->half)) {
    stage_spectrum_zero (spectrum, 2 * fft->half);
    return;
  }
  fft->basic->multiply (fft->frame, signal, window, 2 * fft->half);
  stage_fft_forward (fft, fft->frame, spectrum);
}

void
stage_fft_synthesise (StageFft *fft, StageSpectrum spectrum, const float *window, float *sums)
{
  if (stage_spectrum_is_silent (spectrum, stage_fft_padded_bins (2 * fft->half)))
    return;
  stage_fft_inverse (fft, spectrum, fft->frame);
  fft->basic->multiply_add (sums, fft->frame, window, 2 * fft->half);
}
