/* A matrix of FIR filters, run by partitioned convolution, that cross-fades when they change. */
#pragma once

#include <stdbool.h>

#include "dsp/blocks/fft.h"

typedef struct {
  size_t hop; /* the frames in one run and the taps in one partition; whole blocks */
  size_t taps;
  unsigned inputs, outputs;
  size_t fade_frames;
} StageConvolution;

typedef struct StageConvolver StageConvolver;

StageConvolver *stage_convolver_new (StageConvolution shape);
void stage_convolver_free (StageConvolver *convolver);

/* Forgets all audio and ends any fade. The filters stay. */
void stage_convolver_reset (StageConvolver *convolver);

bool stage_convolver_fading (const StageConvolver *convolver);

/* Starts a fade from the present filters. Every filter must then be set before the next run. */
void stage_convolver_begin_change (StageConvolver *convolver);
void stage_convolver_set_filter (
    StageConvolver *convolver, unsigned input, unsigned output, const float *taps);

/* Filters one hop, with no delay. Each input is 64-byte aligned, and has the hop before it in front
 * of it. An output may be an input. */
void stage_convolver_run (StageConvolver *convolver, const float *const *in, float *const *out);

/* One of several spectra that lie end to end, as sum_products() reads them. */
static inline StageSpectrum
stage_spectrum_at (float *spectra, size_t padded_bins, size_t index)
{
  float *re = spectra + 2 * padded_bins * index;
  return (StageSpectrum){ re, re + padded_bins };
}
