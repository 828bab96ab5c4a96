/* The mono-to-stereo measures of docs/measurements.md. */
#pragma once

#include "tests/support/audio.h"

/* Error power of (L + R) * gain against the input. */
double m2s_downmix_error_db (const Audio *mono, const Audio *stereo, double gain);

/* Side over mid at one frequency, in the second half of the signal. */
double m2s_tone_side_db (const Audio *stereo, double hz);

/* Side over mid between two frequencies. */
double m2s_band_side_db (const Audio *stereo, double low_hz, double high_hz);
