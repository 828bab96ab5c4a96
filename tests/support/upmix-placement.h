/* Folds a surround mix to stereo, and scores an upmix of that against the mix
 * (docs/measurements.md). Surround is 5.0 at 48 kHz. */
#pragma once

#include "tests/support/audio.h"

#define UPMIX_ENCODED_NEAR 0.8718
#define UPMIX_ENCODED_FAR 0.4899

typedef enum {
  UPMIX_LO_RO,
  UPMIX_LT_RT,          /* Pro Logic II, with a hardware encoder's quarter turn of the surrounds */
  UPMIX_LT_RT_UNTURNED, /* as FFmpeg encodes it */
  UPMIX_FOLDS
} UpmixFold;

Audio *upmix_fold (const Audio *mix, UpmixFold fold);

/* Convolves a signal with `response`, of the same length, or with none, turns it by a quarter. */
void upmix_filter (float *signal, const float *response, size_t frames);

/* The per cent of the sound that comes from the wrong speaker. A tile of 85 ms by one ERB counts
 * by its power to the 0.3, as loudness does. */
double upmix_misplaced_against (const Audio *truth, const Audio *upmix);

/* That of the folded mix, for a description that upmix_render() takes. */
double upmix_misplaced_in (const char *description, const Audio *mix, UpmixFold fold);

/* The share of the time for which autoupmix's `detected` says `matrix`. */
double upmix_share_taken_for_matrix (const Audio *stereo);
