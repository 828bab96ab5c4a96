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

double
measure_loudness_lufs (const Audio *audio, guint64 mask)
{
  ebur128_state *meter = ebur128_init (audio->channels, audio->rate_hz, EBUR128_MODE_I);
  g_autofree float *samples = audio_interleave (audio);
  StageLayout layout = { audio->channels, mask };
  double lufs;

  g_assert_true (audio->channels <= 2 || (unsigned) __builtin_popcountll (mask) == audio->channels);
  for (unsigned c = 0; c < audio->channels; c++)
    ebur128_set_channel (meter, c,
        audio->channels == 1 ? EBUR128_DUAL_MONO
                             : weighting (stage_layout_speaker (layout, c), mask));
  g_assert_cmpint (ebur128_add_frames_float (meter, samples, audio->frames), ==, EBUR128_SUCCESS);
  g_assert_cmpint (ebur128_loudness_global (meter, &lufs), ==, EBUR128_SUCCESS);
  ebur128_destroy (&meter);
  return lufs;
}
