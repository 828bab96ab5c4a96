/* The time and frequency grid of parametric stereo. It is defined in seconds and Hz, so one model
 * serves every rate. */
#pragma once

#include "dsp/blocks/fft.h"

enum {
  STAGE_PS_BANDS = 34,
  STAGE_PS_OVERLAP = 4, /* hops in a frame */
  /* The paper's rate and hop. Training and evaluation resample to this rate. */
  STAGE_PS_RATE_HZ = 44100,
  STAGE_PS_HOP = 1024,
};

typedef struct {
  unsigned rate_hz;
  size_t size, hop;
  /* Band b has bins edges[b] to edges[b + 1] - 1. Bands above Nyquist are empty. */
  size_t edges[STAGE_PS_BANDS + 1];
  /* Turns a sum of squared bins into the mean square of that part of the signal. */
  float power_scale;
} StagePsBands;

/* The hop lasts as long as the paper's, within 6 %. */
StagePsBands stage_ps_bands (unsigned rate_hz);

/* The frequency at `position` band widths above 0 Hz: band b starts at b, and 34 is 22,050 Hz. */
double stage_ps_band_hz (double position);

/* Where frame number `frame`, counted from 0 at a reset, has its centre. The frame ends at sample
 * (frame + 1) * hop, so the first frames reach back before the signal. */
double stage_ps_frame_time_s (const StagePsBands *bands, size_t frame);

/* The real part of the paper's rho (a, b) in each band, times `power_scale`. */
void stage_ps_cross_power (
    const StagePsBands *bands, StageSpectrum a, StageSpectrum b, float power[STAGE_PS_BANDS]);
