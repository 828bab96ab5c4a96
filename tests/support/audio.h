/* Whole signals in memory, and the synthetic ones that tests feed in. */
#pragma once

#include <glib.h>
#include <math.h>

typedef struct {
  unsigned rate_hz, channels;
  size_t frames;
  float **planes;
} Audio;

/* Silence. */
Audio *audio_new (unsigned rate_hz, unsigned channels, size_t frames);
void audio_free (Audio *audio);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (Audio, audio_free)

/* Each channel has its own noise. */
Audio *audio_white (unsigned rate_hz, unsigned channels, size_t frames, double rms, guint64 seed);
Audio *audio_pink (unsigned rate_hz, unsigned channels, size_t frames, double rms, guint64 seed);
/* The same sine in each channel. */
Audio *audio_tone (unsigned rate_hz, unsigned channels, size_t frames, double hz, double peak);

Audio *audio_slice (const Audio *audio, size_t first, size_t frames);
/* Stereo from the first channel of `mono`. */
Audio *audio_pan (const Audio *mono, double left_gain, double right_gain);
/* One channel: left * left_gain + right * right_gain. */
Audio *audio_downmix (const Audio *stereo, double left_gain, double right_gain);

void audio_scale (Audio *audio, double gain);
/* Over the shorter length; the channels must match. */
void audio_add (Audio *audio, const Audio *other, double gain);

/* For g_free(). */
float *audio_interleave (const Audio *audio);
Audio *audio_from_interleaved (
    unsigned rate_hz, unsigned channels, size_t frames, const float *samples);

static inline double
decibels (double power_ratio)
{
  return 10 * log10 (power_ratio);
}

static inline double
gain_of_db (double db)
{
  return pow (10, db / 20);
}
