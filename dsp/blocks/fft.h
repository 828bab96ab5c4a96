/* Real transforms. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Bins 0 to size / 2, in arrays of stage_fft_padded_bins(). */
typedef struct {
  float *re, *im;
} StageSpectrum;

typedef struct StageFft StageFft;

/* The size is a multiple of 32, with only the factors that dft.h allows. */
StageFft *stage_fft_new (size_t size);
void stage_fft_free (StageFft *fft);

/* The size nearest to `wanted` that transforms fast and is a multiple of 64, so that a quarter of
 * it is whole blocks. It is within 16 % of any wish over 256. */
size_t stage_fft_fast_size (double wanted);

/* size / 2 + 1, rounded up to whole vectors. */
static inline size_t
stage_fft_padded_bins (size_t size)
{
  return size / 2 + 16;
}

StageSpectrum stage_spectrum_new (size_t fft_size);
void stage_spectrum_clear (StageSpectrum *spectrum);

/* Both cover the padding. */
void stage_spectrum_copy (StageSpectrum to, StageSpectrum from, size_t fft_size);
void stage_spectrum_zero (StageSpectrum spectrum, size_t fft_size);

/* out = a * a_gain + b * b_gain; `out` may be either. For both, `bins` is a multiple of 16. */
void stage_spectrum_mix (
    StageSpectrum out, StageSpectrum a, float a_gain, StageSpectrum b, float b_gain, size_t bins);
bool stage_spectrum_is_silent (StageSpectrum spectrum, size_t bins);

/* The factors that move a signal earlier, by any part of a frame. They fill the padding too. */
void stage_spectrum_of_advance (StageSpectrum phases, size_t fft_size, double frames);

/* `signal` is 64-byte aligned in both. The forward transform is unscaled and zeroes the padding.
 * The inverse divides by the size, and zeroes the imaginary parts of the first and last bin. */
void stage_fft_forward (StageFft *fft, const float *signal, StageSpectrum spectrum);
void stage_fft_inverse (StageFft *fft, StageSpectrum spectrum, float *signal);

/* The same through a window, with any alignment, and with no transform of digital silence. The
 * second adds to `sums`. */
void stage_fft_analyse (
    StageFft *fft, const float *signal, const float *window, StageSpectrum spectrum);
void stage_fft_synthesise (StageFft *fft, StageSpectrum spectrum, const float *window, float *sums);
