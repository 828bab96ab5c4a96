#include "tests/support/library.h"

#include "dsp/processor.h"
#include "tests/support/recordings.h"

Soundstage *
library_new (unsigned rate_hz, const char *in_layout, const char *out_layout, const char *settings)
{
  char error[256] = "not written";
  Soundstage *s = soundstage_new (rate_hz, in_layout, out_layout, settings, error, sizeof error);

  g_assert_cmpstr (error, ==, "");
  g_assert_nonnull (s);
  return s;
}

Audio *
library_process (Soundstage *s, const Audio *in, guint32 seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (seed);
  Audio *out = audio_new (in->rate_hz, soundstage_out_channels (s), in->frames);
  const float *from[STAGE_MAX_CHANNELS];
  float *to[STAGE_MAX_CHANNELS];

  g_assert_cmpuint (in->channels, ==, soundstage_in_channels (s));
  for (size_t done = 0, run; done < in->frames; done += run) {
    run = seed ? (size_t) g_rand_int_range (random, 0, 2 << g_rand_int_range (random, 0, 12))
               : in->frames;
    run = MIN (run, in->frames - done);
    for (unsigned c = 0; c < in->channels; c++)
      from[c] = in->planes[c] + done;
    for (unsigned c = 0; c < out->channels; c++)
      to[c] = out->planes[c] + done;
    soundstage_process (s, from, to, run);
  }
  return out;
}

Audio *
library_render (Soundstage *s, const Audio *in, guint32 seed)
{
  size_t latency = soundstage_latency (s);
  g_autoptr (Audio) padded = audio_new (in->rate_hz, in->channels, in->frames + latency);

  audio_add (padded, in, 1);
  g_autoptr (Audio) out = library_process (s, padded, seed);
  return audio_slice (out, latency, in->frames);
}

Audio *
library_programme (unsigned channels, double seconds)
{
  static Audio *music, *speech;
  const size_t channel_offset = 1000;

  if (!music) {
    music = recording_music (0, 10);
    speech = recording_speech ();
  }

  Audio *mix = audio_new (music->rate_hz, channels, (size_t) (seconds * music->rate_hz));
  g_assert_cmpuint (mix->frames + channels * channel_offset, <=, music->frames);
  for (unsigned c = 0; c < channels; c++)
    for (size_t i = 0; i < mix->frames; i++)
      mix->planes[c][i] = 0.5f * music->planes[c % 2][i + c / 2 * channel_offset] +
          (c < 3 ? 0.5f * speech->planes[0][i] : 0);
  return mix;
}
