/* The Hann-windowed spectrum of one frame at a time, for analysis of a signal in memory. */
#pragma once

#include "dsp/blocks/stft.h"

typedef struct {
  size_t size;
  float *frame; /* the caller fills it before each transform */
  float *window;
  StageFft *fft;
  StageSpectrum spectrum;
} StageHannFft;

void stage_hann_fft_init (StageHannFft *transform, size_t size);
/* Takes a zeroed struct too. */
void stage_hann_fft_clear (StageHannFft *transform);

/* The result is valid until the next call. */
StageSpectrum stage_hann_fft_run (StageHannFft *transform);
