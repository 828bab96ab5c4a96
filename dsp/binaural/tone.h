/* What it takes to make an equaliser out of measured powers. Nothing but init allocates. */
#pragma once

#include "dsp/blocks/fft.h"

typedef struct {
  size_t size, bins; /* of the transform; its bins without the padding */
  StageFft *fft;
  StageSpectrum spectrum;
  float *signal;
  double *sums;
} StageTone;

void stage_tone_init (StageTone *tone, size_t fft_size);
void stage_tone_clear (StageTone *tone);

/* Each bin becomes the mean over the third octave around it. `smooth` may be `power`. */
void stage_tone_smooth (StageTone *tone, const float *power, float *smooth);

/* The minimum-phase filter with these natural logarithms of its gains, in `tone->spectrum`. */
void stage_tone_design (StageTone *tone, const float *log_gains);
