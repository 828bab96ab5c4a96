#include "tests/support/enhance-figures.h"

#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

enum {
  RATE_HZ = 48000,
  NOISE_FRAMES = 8 * RATE_HZ,
  MUSIC_S = 15,
};

Audio *
enhance_by_element (const Audio *in, const char *description)
{
  return render (description, NULL, in);
}

Audio *
enhance_from_mid_side (const Audio *mid_side, double side_db)
{
  g_autoptr (Audio) side = audio_downmix (mid_side, 0, gain_of_db (side_db));
  g_autoptr (Audio) spread = audio_pan (side, 1, -1);
  Audio *stereo = audio_pan (mid_side, 1, 1);

  audio_add (stereo, spread, 1);
  return stereo;
}

static Audio *
pink_stereo (double side_db)
{
  g_autoptr (Audio) noise = audio_pink (RATE_HZ, 2, NOISE_FRAMES, 0.03, 1);
  return enhance_from_mid_side (noise, side_db);
}

double
enhance_width_gain_db (EnhanceHost host, const char *description, double side_db)
{
  g_autoptr (Audio) in = pink_stereo (side_db);
  g_autoptr (Audio) out = host (in, description);
  return measure_side_over_mid_db (out) - measure_side_over_mid_db (in);
}

static double
downmix_colour_db (EnhanceHost host, const char *description, double side_db)
{
  g_autoptr (Audio) in = pink_stereo (side_db);
  g_autoptr (Audio) out = host (in, description);
  g_autoptr (Audio) before = audio_downmix (in, 0.5, 0.5);
  g_autoptr (Audio) after = audio_downmix (out, 0.5, 0.5);
  return measure_colour_db (before, after);
}

double
enhance_downmix_colour_db (EnhanceHost host, const char *description)
{
  return fmax (downmix_colour_db (host, description, ENHANCE_NARROW_DB),
      downmix_colour_db (host, description, 0));
}

LoudnessChanges
enhance_loudness_changes (EnhanceHost host, const char *description)
{
  LoudnessChanges changes = NO_LOUDNESS_CHANGES;

  for (unsigned piece = 0; piece < MUSIC_PIECES; piece++) {
    g_autoptr (Audio) in = recording_music (piece, MUSIC_S);
    g_autoptr (Audio) out = host (in, description);
    double shift = measure_loudness_lufs (out, 0) - measure_loudness_lufs (in, 0);
    g_assert_true (isfinite (shift));
    loudness_changes_add (&changes, shift);
  }
  return changes;
}

double
enhance_loudness_shift_lu (EnhanceHost host, const char *description)
{
  return loudness_worst_lu (enhance_loudness_changes (host, description));
}

double
enhance_decorrelator_icc (unsigned rate_hz)
{
  g_autoptr (Audio) click = audio_new (rate_hz, 1, rate_hz / 2);

  click->planes[0][0] = 1;
  g_autoptr (Audio) out = render ("spatialenhance amount=0", NULL, click);
  return measure_stereo_icc (out);
}
