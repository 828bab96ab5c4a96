/* autoupmix on mono, declared or in disguise. tests/dsp/mono-detector.c has the disguises. */
#include "tests/support/enhance-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

enum {
  RATE = 48000,
  MASK_5_1 = 0x3f
};

static double
side_over_mid_db (const Audio *stereo, double from_s, double seconds)
{
  g_autoptr (Audio) part =
      audio_slice (stereo, (size_t) (from_s * RATE), (size_t) (seconds * RATE));
  return measure_side_over_mid_db (part);
}

static void
assert_same_part (const Audio *audio, const Audio *expected, size_t first, size_t frames)
{
  g_autoptr (Audio) a = audio_slice (audio, first, frames);
  g_autoptr (Audio) b = audio_slice (expected, first, frames);
  assert_same_audio (a, b);
}

static void
test_mono_loudness (gconstpointer description)
{
  for (unsigned piece = 0; piece <= MUSIC_PIECES; piece++) {
    g_autoptr (Audio) music = piece < MUSIC_PIECES ? recording_music (piece, 6) : NULL;
    g_autoptr (Audio) mono = music ? audio_downmix (music, 0.25, 0.25) : recording_speech ();
    g_autoptr (Audio) out = render (description, NULL, mono);
    double change = measure_loudness_lufs (out, MASK_5_1) - measure_loudness_lufs (mono, 0);

    g_test_message ("%+.2f LU", change);
    g_assert_cmpfloat (fabs (change), <, 1);
  }
}

static void
test_speech_stays_in_the_centre (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) out = render ("autoupmix layout=5.0", NULL, speech);
  double centre = measure_channel_power (out, 2);

  g_assert_cmpfloat (decibels (centre / (measure_total_power (out) - centre)), >, 20);
}

static void
test_equal_channels_are_widened (gconstpointer description)
{
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 6 * RATE, 0.1, 1);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (Audio) from_mono = render (description, NULL, mono);
  g_autoptr (Audio) from_dual = render (description, NULL, dual);

  assert_same_part (from_dual, dual, 0, 18 * RATE / 10);
  g_assert_cmpfloat (side_over_mid_db (from_mono, 4, 2), >, -20);
  g_assert_cmpfloat_with_epsilon (
      side_over_mid_db (from_dual, 4, 2), side_over_mid_db (from_mono, 4, 2), 1);
}

static void
test_dithered_mono_is_widened (void)
{
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 4 * RATE, 0.1, 1);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (Audio) dither = audio_white (RATE, 2, mono->frames, 0.5 / 32768, 2);

  audio_add (dual, dither, 1);
  g_autoptr (Audio) out = render ("autoupmix", NULL, dual);
  g_assert_cmpfloat (side_over_mid_db (out, 3, 1), >, -20);
}

static void
test_one_dead_channel (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) hiss = audio_white (RATE, 2, speech->frames, gain_of_db (-80), 1);

  for (int live = 0; live < 2; live++) {
    g_autoptr (Audio) in = audio_pan (speech, live == 0, live == 1);
    audio_add (in, hiss, live);
    g_autoptr (Audio) out = render ("autoupmix", NULL, in);
    g_autoptr (Audio) late_in = audio_slice (in, 6 * RATE, 5 * RATE);
    g_autoptr (Audio) late = audio_slice (out, 6 * RATE, 5 * RATE);

    g_assert_cmpfloat (fabs (measure_balance_db (late)), <, 1.5);
    g_assert_cmpfloat_with_epsilon (
        measure_loudness_lufs (late, 0), measure_loudness_lufs (late_in, 0), 1);
  }
}

static void
test_narrow_stereo_is_kept (void)
{
  static const double sides_db[] = { -10, -20, -25 }, levels_db[] = { -15, -50 };

  for (size_t s = 0; s < G_N_ELEMENTS (sides_db); s++)
    for (size_t l = 0; l < G_N_ELEMENTS (levels_db); l++) {
      g_autoptr (Audio) mid_side = audio_pink (RATE, 2, 5 * RATE, gain_of_db (levels_db[l]), s);
      g_autoptr (Audio) in = enhance_from_mid_side (mid_side, sides_db[s]);
      g_autoptr (Audio) out = render ("autoupmix", NULL, in);
      assert_same_audio (out, in);
    }
}

static void
test_stereo_returns_at_once (void)
{
  const size_t change = 4 * RATE + 77;
  g_autoptr (Audio) in = audio_pink (RATE, 2, 5 * RATE, 0.1, 1);

  memcpy (in->planes[1], in->planes[0], change * sizeof (float));
  g_autoptr (Audio) out = render ("autoupmix", NULL, in);
  g_autoptr (Audio) undetected = render ("autoupmix detect-mono=false", NULL, in);
  g_assert_cmpfloat (side_over_mid_db (out, 3, 0.9), >, -20);
  assert_same_part (out, in, change, in->frames - change);
  assert_same_audio (undetected, in);

  /* The detector keeps the contract on buffer sizes too. */
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  rig_push (rig, in, 37);
  g_autoptr (Audio) finely_cut = rig_finish (rig);
  assert_same_audio (finely_cut, out);
}

/* However much quieter or narrower than the mono before it. */
static void
test_any_stereo_ends_mono (void)
{
  static const struct {
    double mid_db, side_db;
  } followers[] = { { -42, 0 }, { -55, 0 }, { -20, -20 }, { -20, -23 } };
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 3 * RATE, gain_of_db (-16), 1);

  for (size_t i = 0; i < G_N_ELEMENTS (followers); i++) {
    g_autoptr (Audio) mid_side =
        audio_pink (RATE, 2, 7 * RATE, gain_of_db (followers[i].mid_db), 2);
    g_autoptr (Audio) in = enhance_from_mid_side (mid_side, followers[i].side_db);
    size_t settled = mono->frames + RATE / 10;

    for (unsigned c = 0; c < 2; c++)
      for (size_t n = 0; n < mono->frames; n++)
        in->planes[c][n] = c == 1 && i == 1 ? 0 : mono->planes[0][n];
    g_autoptr (Audio) out = render ("autoupmix", NULL, in);
    g_assert_cmpfloat (side_over_mid_db (out, 2.5, 0.4), >, -20);
    assert_same_part (out, in, settled, in->frames - settled);
  }
}

static void
test_voice_settings_glide (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) first = audio_slice (speech, 0, RATE);
  g_autoptr (Audio) second = audio_slice (speech, RATE, RATE);
  const size_t step = RATE / 100;

  for (int anchored = 0; anchored < 2; anchored++) {
    g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.0", NULL);

    g_object_set (rig->element, "voice-anchor", anchored, NULL);
    rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 1);
    rig_push (rig, first, 1000);
    g_object_set (rig->element, "voice-anchor", !anchored, NULL);
    rig_push (rig, second, 1000);
    g_autoptr (Audio) out = rig_finish (rig);
    for (size_t at = 9 * RATE / 10; at < 11 * RATE / 10; at += step) {
      g_autoptr (Audio) part = audio_slice (out, at, step);
      double expected = 2 * measure_power (speech->planes[0] + at, step);

      g_assert_cmpfloat (fabs (decibels (measure_total_power (part) / expected)), <, 3);
    }
  }
}

static void
test_switching_does_not_click (void)
{
  g_autoptr (Audio) in = audio_tone (RATE, 2, 5 * RATE, 500, 0.3);

  /* Left only for three seconds, then the right fades in. */
  for (size_t i = 0; i < in->frames; i++)
    in->planes[1][i] *= (float) CLAMP ((double) i / RATE - 3, 0, 0.5);
  g_autoptr (Audio) out = render ("autoupmix", NULL, in);
  g_autoptr (Audio) inner = audio_slice (out, RATE, 3 * RATE);
  g_assert_cmpfloat (measure_power (out->planes[1] + 5 * RATE / 2, RATE / 4), >, 1e-3);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -80);
}

static void
test_music_is_spread_round_dialogue (void)
{
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) stereo = recording_music (2, 11);
  g_autoptr (Audio) music = audio_downmix (stereo, 0.5, 0.5);
  g_autoptr (Audio) film = audio_slice (speech, 0, 10 * RATE);
  double centre[2], all[2] = { 0 };

  audio_scale (music, 0.5 * sqrt (measure_total_power (speech) / measure_total_power (music)));
  audio_add (film, music, 1);
  g_autoptr (Audio) out = render ("autoupmix layout=5.0", NULL, film);
  for (int s = 0; s < 2; s++) {
    const float *source = (s ? music : speech)->planes[0];

    centre[s] = measure_coherent_power (source, out->planes[2], out->frames);
    for (unsigned c = 0; c < out->channels; c++)
      all[s] += measure_coherent_power (source, out->planes[c], out->frames);
  }
  g_test_message ("in the centre: %.2f of the speech, %.2f of the music", centre[0] / all[0],
      centre[1] / all[1]);
  g_assert_cmpfloat (centre[0] / all[0], >, 0.9);
  g_assert_cmpfloat (centre[1] / all[1], <, 0.7);
}

/* At 6 kHz, four frames of skew cancel the plain sum altogether. */
static void
test_lean_and_skew_are_corrected (gconstpointer description)
{
  g_autoptr (Audio) mono = audio_white (RATE, 1, 4 * RATE, 0.05, 1);
  g_autoptr (Audio) tape = audio_pan (mono, 1.1, 0.9);

  memmove (tape->planes[1] + 4, tape->planes[1], (tape->frames - 4) * sizeof (float));
  g_autoptr (Audio) out = render (description, NULL, tape);
  g_autoptr (Audio) late = audio_slice (out, 5 * RATE / 2, RATE);
  g_autoptr (Audio) sum = audio_downmix (late, 0.5, 0.5);
  g_autoptr (Audio) expected = audio_slice (mono, 5 * RATE / 2, RATE);
  g_assert_cmpfloat (fabs (measure_balance_db (late)), <, 0.2);
  g_assert_cmpfloat (measure_error_db (sum, expected), <, -30);
}

static void
test_source (void)
{
  const double h = 1 / G_SQRT2;
  const struct {
    const char *description;
    double left, right;
  } cases[] = { { "autoupmix source=left", h, 0 }, { "autoupmix source=right", 0, h },
    { "autoupmix source=sum", 0.5, 0.5 },
    { "autoupmix source=difference detect-mono=false", 0.5, -0.5 },
    { "autoupmix assume=left-only", h, 0 }, { "autoupmix assume=right-only", 0, h },
    { "autoupmix assume=dual-mono detect-mono=false", 0.5, 0.5 } };
  g_autoptr (Audio) two_languages = audio_pink (RATE, 2, RATE / 2, 0.1, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) out = render (cases[i].description, NULL, two_languages);
    g_autoptr (Audio) sum = audio_downmix (out, 0.5, 0.5);
    g_autoptr (Audio) expected = audio_downmix (two_languages, cases[i].left, cases[i].right);

    g_assert_cmpfloat (measure_error_db (sum, expected), <, -100);
    g_assert_cmpfloat (measure_side_over_mid_db (out), >, -20);
  }
}

static void
test_source_changes_without_a_click (void)
{
  static const char *const sources[] = { "left", "right", "auto", "difference" };
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  g_autoptr (Audio) in = audio_tone (RATE, 2, RATE / 2, 500, 0.3);
  g_autoptr (Audio) other = audio_tone (RATE, 1, in->frames, 320, 0.3);

  memcpy (in->planes[1], other->planes[0], in->frames * sizeof (float));
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  for (size_t i = 0; i < G_N_ELEMENTS (sources); i++) {
    gst_util_set_object_arg (G_OBJECT (rig->element), "source", sources[i]);
    rig_push (rig, in, 1000);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 4, 3 * RATE / 2);
  g_autoptr (Audio) from_right = audio_slice (out, 6 * RATE / 10, RATE / 5);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -70);
  g_assert_cmpfloat (measure_band_power (from_right, 480, 520), <,
      1e-3 * measure_band_power (from_right, 300, 340));
}

static void
test_mono_is_left_alone_on_request (void)
{
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 3 * RATE, 0.1, 1);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (Audio) assumed = render ("autoupmix assume=stereo", NULL, dual);
  g_autoptr (Audio) narrow = render ("autoupmix width=0", NULL, mono);
  g_autoptr (Audio) exact = render ("autoupmix layout=5.1 downmix=exact", NULL, dual);
  g_autoptr (Audio) folded = render ("autoupmix layout=stereo", NULL, exact);

  assert_same_audio (assumed, dual);
  g_assert_cmpfloat (measure_error_db (narrow, dual), <, -100);
  g_assert_cmpfloat (measure_error_db (folded, dual), <, -100);
}

/* Real stereo bars the verdict for a minute, but not in the next programme. */
static void
test_next_programme (void)
{
  g_autoptr (Audio) stereo = audio_pink (RATE, 2, RATE, 0.1, 1);
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 3 * RATE, 0.1, 2);
  g_autoptr (Audio) left = audio_pan (mono, 1, 0), dual = audio_pan (mono, 1, 1);
  const Audio *tracks[] = { stereo, left, dual, dual };

  for (int by_gap = 0; by_gap < 2; by_gap++) {
    g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);

    rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
    for (size_t i = 0; i < G_N_ELEMENTS (tracks); i++) {
      GstClockTime end = rig->start + (rig->frames + tracks[i]->frames) * GST_SECOND / RATE;

      rig_push (rig, tracks[i], 1000);
      rig_send (rig,
          by_gap ? gst_event_new_gap (end, 4 * GST_SECOND) : gst_event_new_stream_start ("next"));
      rig_restart_at (rig, end + (by_gap ? 4 * GST_SECOND : 0));
    }
    g_autoptr (Audio) out = rig_finish (rig);
    g_autoptr (Audio) centred = audio_slice (out, 36 * RATE / 10, RATE / 5);
    g_assert_cmpfloat (fabs (measure_balance_db (centred)), <, 1.5);
    g_assert_cmpfloat (side_over_mid_db (out, 6.7, 0.3), >, -20);
    /* Mono after mono carries on. */
    g_assert_cmpint (side_over_mid_db (out, 7.2, 1) > -20, ==, !by_gap);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_data_func ("/autoupmix/mono-loudness/stereo", "autoupmix", test_mono_loudness);
  g_test_add_data_func ("/autoupmix/mono-loudness/5.1", "autoupmix layout=5.1", test_mono_loudness);
  g_test_add_data_func (
      "/autoupmix/mono-loudness/psdecode", "autoupmix mono-method=psdecode", test_mono_loudness);
  g_test_add_data_func ("/autoupmix/mono-loudness/psdecode-5.1",
      "autoupmix mono-method=psdecode layout=5.1", test_mono_loudness);
  g_test_add_data_func ("/autoupmix/equal-channels-are-widened/m2sfilter", "autoupmix",
      test_equal_channels_are_widened);
  g_test_add_data_func ("/autoupmix/equal-channels-are-widened/psdecode",
      "autoupmix mono-method=psdecode", test_equal_channels_are_widened);
  g_test_add_data_func (
      "/autoupmix/lean-and-skew/detected", "autoupmix", test_lean_and_skew_are_corrected);
  g_test_add_data_func ("/autoupmix/lean-and-skew/assumed", "autoupmix assume=dual-mono",
      test_lean_and_skew_are_corrected);
  g_test_add_func ("/autoupmix/speech-stays-in-the-centre", test_speech_stays_in_the_centre);
  g_test_add_func (
      "/autoupmix/music-is-spread-round-dialogue", test_music_is_spread_round_dialogue);
  g_test_add_func ("/autoupmix/dithered-mono-is-widened", test_dithered_mono_is_widened);
  g_test_add_func ("/autoupmix/one-dead-channel", test_one_dead_channel);
  g_test_add_func ("/autoupmix/narrow-stereo-is-kept", test_narrow_stereo_is_kept);
  g_test_add_func ("/autoupmix/stereo-returns-at-once", test_stereo_returns_at_once);
  g_test_add_func ("/autoupmix/any-stereo-ends-mono", test_any_stereo_ends_mono);
  g_test_add_func ("/autoupmix/voice-settings-glide", test_voice_settings_glide);
  g_test_add_func ("/autoupmix/switching-does-not-click", test_switching_does_not_click);
  g_test_add_func ("/autoupmix/next-programme", test_next_programme);
  g_test_add_func ("/autoupmix/source", test_source);
  g_test_add_func (
      "/autoupmix/source-changes-without-a-click", test_source_changes_without_a_click);
  g_test_add_func ("/autoupmix/mono-is-left-alone-on-request", test_mono_is_left_alone_on_request);
  return g_test_run ();
}
