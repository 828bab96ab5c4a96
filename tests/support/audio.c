#include "tests/support/audio.h"

#include <string.h>

#include "dsp/blocks/fft.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/random.h"
#include "tests/support/measure.h"

#define PINK_LOWEST_HZ 20

Audio *
audio_new (unsigned rate_hz, unsigned channels, size_t frames)
{
  Audio audio = { rate_hz, channels, frames, stage_planes_new (channels, frames) };
  return g_memdup2 (&audio, sizeof audio);
}

void
audio_free (Audio *audio)
{
  if (audio)
    stage_free (audio->planes);
  g_free (audio);
}

Audio *
audio_white (unsigned rate_hz, unsigned channels, size_t frames, double rms, guint64 seed)
{
  Audio *audio = audio_new (rate_hz, channels, frames);
  StageRandom random = stage_random_seeded (seed);

  for (unsigned c = 0; c < channels; c++)
    for (size_t i = 0; i < frames; i++)
      audio->planes[c][i] = (float) (rms * stage_random_gaussian (&random));
  return audio;
}

Audio *
audio_pink (unsigned rate_hz, unsigned channels, size_t frames, double rms, guint64 seed)
{
  size_t size = (size_t) 1 << g_bit_storage (MAX (frames, 1024));
  Audio *audio = audio_new (rate_hz, channels, frames);
  StageRandom random = stage_random_seeded (seed);
  StageFft *fft = stage_fft_new (size);
  StageSpectrum spectrum = stage_spectrum_new (size);
  float *signal = STAGE_NEW (float, size);

  for (unsigned c = 0; c < channels; c++) {
    for (size_t k = PINK_LOWEST_HZ * size / rate_hz + 1; k < size / 2; k++) {
      spectrum.re[k] = (float) (stage_random_gaussian (&random) / sqrt (k));
      spectrum.im[k] = (float) (stage_random_gaussian (&random) / sqrt (k));
    }
    stage_fft_inverse (fft, spectrum, signal);
    double gain = rms / sqrt (measure_power (signal, frames));
    for (size_t i = 0; i < frames; i++)
      audio->planes[c][i] = (float) (gain * signal[i]);
  }
  stage_free (signal);
  stage_spectrum_clear (&spectrum);
  stage_fft_free (fft);
  return audio;
}

Audio *
audio_tone (unsigned rate_hz, unsigned channels, size_t frames, double hz, double peak)
{
  Audio *audio = audio_new (rate_hz, channels, frames);

  for (unsigned c = 0; c < channels; c++)
    for (size_t i = 0; i < frames; i++)
      audio->planes[c][i] = (float) (peak * sin (2 * G_PI * hz * i / rate_hz));
  return audio;
}

Audio *
audio_slice (const Audio *audio, size_t first, size_t frames)
{
  g_assert_cmpuint (first + frames, <=, audio->frames);
  Audio *slice = audio_new (audio->rate_hz, audio->channels, frames);

  for (unsigned c = 0; c < audio->channels; c++)
    memcpy (slice->planes[c], audio->planes[c] + first, frames * sizeof (float));
  return slice;
}

Audio *
audio_pan (const Audio *mono, double left_gain, double right_gain)
{
  Audio *stereo = audio_new (mono->rate_hz, 2, mono->frames);

  for (size_t i = 0; i < mono->frames; i++) {
    stereo->planes[0][i] = (float) (left_gain * mono->planes[0][i]);
    stereo->planes[1][i] = (float) (right_gain * mono->planes[0][i]);
  }
  return stereo;
}

Audio *
audio_downmix (const Audio *stereo, double left_gain, double right_gain)
{
  Audio *mono = audio_new (stereo->rate_hz, 1, stereo->frames);

  for (size_t i = 0; i < stereo->frames; i++)
    mono->planes[0][i] =
        (float) (left_gain * stereo->planes[0][i] + right_gain * stereo->planes[1][i]);
  return mono;
}

void
audio_scale (Audio *audio, double gain)
{
  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 0; i < audio->frames; i++)
      audio->planes[c][i] = (float) (gain * audio->planes[c][i]);
}

void
audio_add (Audio *audio, const Audio *other, double gain)
{
  g_assert_cmpuint (audio->channels, ==, other->channels);
  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 0; i < MIN (audio->frames, other->frames); i++)
      audio->planes[c][i] += (float) (gain * other->planes[c][i]);
}

float *
audio_interleave (const Audio *audio)
{
  float *samples = g_new (float, audio->frames * audio->channels + 1);

  for (unsigned c = 0; c < audio->channels; c++)
    for (size_t i = 0; i < audio->frames; i++)
      samples[i * audio->channels + c] = audio->planes[c][i];
  return samples;
}

Audio *
audio_from_interleaved (unsigned rate_hz, unsigned channels, size_t frames, const float *samples)
{
  Audio *audio = audio_new (rate_hz, channels, frames);

  for (unsigned c = 0; c < channels; c++)
    for (size_t i = 0; i < frames; i++)
      audio->planes[c][i] = samples[i * channels + c];
  return audio;
}
