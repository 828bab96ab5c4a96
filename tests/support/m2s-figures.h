/* The mono-to-stereo measures of docs/measurements.md. */
#pragma once

#include "tests/support/audio.h"

/* With equal delays its downmix is exact, and at this gain it is about as wide as m2sfilter. */
#define FFMPEG_HAAS "haas=left_delay=10:right_delay=10:side_gain=0.4"

/* Error power of (L + R) * gain against the input. */
double m2s_downmix_error_db (const Audio *mono, const Audio *stereo, double gain);

/* For g_free(): the change in loudness. A peer gets a dash, since a gain would undo any change in
 * one signal. */
char *m2s_loudness_cell (const Audio *mono, const Audio *stereo, gboolean of_peer);

/* Side over mid at one frequency, in the second half of the signal. */
double m2s_tone_side_db (const Audio *stereo, double hz);

/* Side over mid between two frequencies. */
double m2s_band_side_db (const Audio *stereo, double low_hz, double high_hz);
