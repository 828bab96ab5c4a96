#include "dsp/blocks/fft.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#include "dsp/blocks/dft.h"
#include "dsp/blocks/memory.h"
#include "dsp/kernels/spectrum.h"

/* FFTW's complex transforms are better vectorised than its real ones, so a pair of samples goes in
 * as one complex value and a kernel sorts out the result. */
struct StageFft {
  size_t half;
  StageDft *dft;
  float *packed, *sine;
  const float *cosine; /* the same table, a quarter turn on */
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
stage_spectrum_of_advance (StageSpectrum phases, size_t fft_size, double frames)
{
  double step_rad = 2 * G_PI * frames / fft_size;
  double step_re = cos (step_rad), step_im = sin (step_rad), re = 1, im = 0;

  for (size_t k = 0; k <= fft_size / 2; k++) {
    double next_re = re * step_re - im * step_im;

    phases.re[k] = (float) re;
    phases.im[k] = (float) im;
    im = re * step_im + im * step_re;
    re = next_re;
  }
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
