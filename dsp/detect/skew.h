/* The delay between two channels, to a fraction of a frame, from their cross-spectrum. */
#pragma once

#include "dsp/blocks/fft.h"

typedef struct StageSkew StageSkew;

StageSkew *stage_skew_new (size_t fft_size, double max_frames);
void stage_skew_free (StageSkew *self);

/* Finds the delay at which L conj (R), times a `polarity` of 1 or -1, shows the highest
 * correlation. */
void stage_skew_fit (StageSkew *self, StageSpectrum cross, float polarity);

/* How late the right channel is. */
float stage_skew_frames (const StageSkew *self);

/* The cross-spectrum of an impulse with that delay. A dot product with it undoes the delay. */
StageSpectrum stage_skew_phases (const StageSkew *self);
