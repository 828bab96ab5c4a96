/* Whole spectra of a transform of `fft_size` points, with their padding. */
#pragma once

#include <string.h>

#include "dsp/blocks/fft.h"

static inline void
stage_spectrum_copy (StageSpectrum to, StageSpectrum from, size_t fft_size)
{
  size_t bytes = stage_fft_padded_bins (fft_size) * sizeof (float);

  memcpy (to.re, from.re, bytes);
  memcpy (to.im, from.im, bytes);
}

static inline void
stage_spectrum_zero (StageSpectrum spectrum, size_t fft_size)
{
  size_t bytes = stage_fft_padded_bins (fft_size) * sizeof (float);

  memset (spectrum.re, 0, bytes);
  memset (spectrum.im, 0, bytes);
}
