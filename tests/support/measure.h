/* The measures of docs/measurements.md that several elements share. */
#pragma once

#include "tests/support/audio.h"

/* Mean square. */
double measure_power (const float *signal, size_t frames);
double measure_channel_power (const Audio *audio, unsigned channel);
/* Summed over the channels. */
double measure_total_power (const Audio *audio);
/* One channel's part of that. */
double measure_share (const Audio *audio, unsigned channel);
/* Over all channels; NaN if any sample is. */
double measure_peak (const Audio *audio);

/* Power of the difference over the power of the reference. */
double measure_error_db (const Audio *audio, const Audio *reference);

/* Fails unless both have the same shape and the same samples. */
void assert_same_audio (const Audio *audio, const Audio *expected);

/* The peak of the normalised cross-correlation, over all lags. */
double measure_icc (const float *a, const float *b, size_t frames);

double measure_stereo_icc (const Audio *stereo);
/* Left over right. */
double measure_balance_db (const Audio *stereo);
double measure_side_over_mid_db (const Audio *stereo);

/* The power of the best-fitting sine; `rest`, if given, gets the power of what it leaves. */
double measure_tone_power (
    const float *signal, size_t frames, double cycles_per_frame, double *rest);

/* The power of `signal` that is a filtered copy of `source`: sum of |Pxy|^2 / Pxx. */
double measure_coherent_power (const float *source, const float *signal, size_t frames);

/* Summed over the channels. */
double measure_band_power (const Audio *audio, double low_hz, double high_hz);
/* The share of the power above a frequency. A click in a low tone lands there, and a glide not. */
double measure_share_above_db (const Audio *audio, double hz);

enum {
  THIRD_OCTAVES = 22 /* 100 Hz to 12.5 kHz */
};

/* Adds `weight` times each third octave's change in summed power to `response_db`. */
void measure_add_response (
    double response_db[THIRD_OCTAVES], const Audio *in, const Audio *out, double weight);
/* The worst deviation of a response from its mean. */
double measure_ripple_db (const double response_db[THIRD_OCTAVES]);
/* Both steps for one signal. */
double measure_colour_db (const Audio *in, const Audio *out);

/* What the process has allocated now, by glibc's count. */
size_t measure_heap_bytes (void);

/* Sorts the values, and returns the middle one. */
double sort_for_median (double *values, size_t count);
