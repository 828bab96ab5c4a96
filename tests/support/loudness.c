#include "tests/support/loudness.h"

#include <ebur128.h>

#include "dsp/speakers.h"

/* The surrounds of 5.1 weigh 1.41 under either label. In 7.1 only the sides do. */
static int
weighting (guint64 speaker, guint64 mask)
{
  if (speaker == STAGE_LFE)
    return EBUR128_UNUSED;
  if (speaker & (mask & STAGE_SIDE_PAIR ? STAGE_SIDE_PAIR : STAGE_REAR_PAIR))
    return EBUR128_LEFT_SURROUND;
  return EBUR128_LEFT;
}

static Loudness
measure (const Audio *audio, guint64 mask, bool over_time)
{
  ebur128_state *meter = ebur128_init (
      audio->channels, audio->rate_hz, EBUR128_MODE_I | (over_time ? EBUR128_MODE_LRA : 0));
  g_autofree float *samples = audio_interleave (audio);
  StageLayout layout = { audio->channels, mask };
  Loudness loudness = { .loudest_lufs = -INFINITY };

  g_assert_true (audio->channels <= 2 || (unsigned) __builtin_popcountll (mask) == audio->channels);
  for (unsigned c = 0; c < audio->channels; c++)
    ebur128_set_channel (meter, c,
        audio->channels == 1 ? EBUR128_DUAL_MONO
                             : weighting (stage_layout_speaker (layout, c), mask));
  for (size_t at = 0, step = audio->rate_hz / 10; at < audio->frames; at += step) {
    double lufs;

    g_assert_cmpint (ebur128_add_frames_float (
                         meter, samples + at * audio->channels, MIN (step, audio->frames - at)),
        ==, EBUR128_SUCCESS);
    if (over_time && ebur128_loudness_momentary (meter, &lufs) == EBUR128_SUCCESS)
      loudness.loudest_lufs = fmax (loudness.loudest_lufs, lufs);
  }
  g_assert_cmpint (ebur128_loudness_global (meter, &loudness.lufs), ==, EBUR128_SUCCESS);
  ebur128_loudness_range (meter, &loudness.range_lu);
  ebur128_destroy (&meter);
  return loudness;
}

Loudness
measure_loudness (const Audio *audio, guint64 mask)
{
  return measure (audio, mask, true);
}

double
measure_loudness_lufs (const Audio *audio, guint64 mask)
{
  return measure (audio, mask, false).lufs;
}

double
measure_loudness_between (const Audio *audio, guint64 mask, double from_s, double to_s)
{
  size_t first = (size_t) lround (from_s * audio->rate_hz);
  size_t end = MIN ((size_t) lround (to_s * audio->rate_hz), audio->frames);
  g_autoptr (Audio) part = audio_slice (audio, first, end - first);

  return measure_loudness_lufs (part, mask);
}

Audio *
audio_set_loudness (Audio *audio, guint64 mask, double lufs)
{
  audio_scale (audio, gain_of_db (lufs - measure_loudness_lufs (audio, mask)));
  return audio;
}
