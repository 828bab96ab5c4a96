/* What the ears get from binaural, with the default head. */
#include <gst/controller/controller.h>

#include "dsp/speakers.h"
#include "tests/support/binaural-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"

enum {
  RATE = 48000,
  FIVE_ONE = 0x3f,
  FIVE_ONE_SIDE = 0xc0f,
  SIX_ONE = 0xd0f,
  SEVEN_ONE_FOUR = 0x33c3f,
};

static SofaFile *kemar;

static const SofaFile *
default_head (void)
{
  if (!kemar)
    kemar = sofa_file_read (DEFAULT_SOFA);
  return kemar;
}

static void
assert_close (EarError error)
{
  g_test_message ("%.0f us, %.2f dB", error.time_us, error.level_db);
  g_assert_cmpfloat (error.time_us, <=, 30);
  g_assert_cmpfloat (error.level_db, <=, 1);
}

static void
assert_heard_from (const Audio *ears, double azimuth_deg)
{
  g_autoptr (Audio) expected = sofa_file_ears (default_head (), azimuth_deg, 0);
  EarError error = { 0 };

  binaural_compare (&error, binaural_differences (ears), binaural_differences (expected));
  error.level_db = binaural_ratio_error_db (ears, expected);
  assert_close (error);
}

static GPtrArray *
clicks_through (const char *description, unsigned channels, guint64 mask)
{
  g_autoptr (Rig) rig = rig_new (description, NULL);
  return binaural_clicks (rig, RATE, channels, mask);
}

static void
test_ears (void)
{
  static const unsigned rates[] = { 8000, 22050, 44100, 96000, 384000 };

  assert_close (binaural_error (default_head (), RATE, SEVEN_ONE_FOUR));
  assert_close (binaural_error (default_head (), RATE, SIX_ONE));
  for (size_t r = 0; r < G_N_ELEMENTS (rates); r++)
    assert_close (binaural_error (default_head (), rates[r], STAGE_FRONT_PAIR | STAGE_REAR_LEFT));
}

static void
test_lone_surrounds (void)
{
  static const guint64 masks[] = { FIVE_ONE, FIVE_ONE_SIDE };

  for (size_t m = 0; m < G_N_ELEMENTS (masks); m++) {
    g_autoptr (GPtrArray) clicks = clicks_through ("binaural room=0", 6, masks[m]);

    assert_heard_from (clicks->pdata[4], 110);
    assert_heard_from (clicks->pdata[5], -110);
  }
}

static void
test_unpositioned (void)
{
  g_autoptr (GPtrArray) ring = clicks_through ("binaural room=0", 36, 0);
  g_autoptr (GPtrArray) most = clicks_through ("binaural", 64, 0);

  for (guint pair = 0; pair < ring->len / 2; pair++) {
    assert_heard_from (ring->pdata[2 * pair], 5.0 + 10 * pair);
    assert_heard_from (ring->pdata[2 * pair + 1], -5.0 - 10 * pair);
  }
  for (guint c = 0; c < most->len; c++)
    g_assert_cmpfloat (measure_peak (most->pdata[c]), >, 0.1);
}

static void
test_mono (void)
{
  g_autoptr (Audio) in = audio_pink (RATE, 1, RATE, 0.05, 1);
  g_autoptr (Audio) out = render ("binaural room=0", NULL, in);

  g_assert_cmpfloat (measure_side_over_mid_db (out), <, -60);
  g_assert_cmpfloat_with_epsilon (measure_loudness_lufs (out, 0), measure_loudness_lufs (in, 0), 1);
}

static void
test_yaw_places (void)
{
  g_autoptr (GPtrArray) left = clicks_through ("binaural room=0 yaw=30", 2, STAGE_FRONT_PAIR);
  g_autoptr (GPtrArray) right = clicks_through ("binaural room=0 yaw=300", 2, STAGE_FRONT_PAIR);

  assert_heard_from (left->pdata[0], 0);
  assert_heard_from (left->pdata[1], -60);
  assert_heard_from (right->pdata[0], 90);
  assert_heard_from (right->pdata[1], 30);
}

/* A steady turn, through the seam at 180 degrees, and then a jump to the other side. */
static void
test_yaw_turns_quietly (void)
{
  static const double path[][2] = { { 0, 90 }, { 1, 270 }, { 1.2, 270 }, { 1.201, 90 }, { 2, 90 } };
  g_autoptr (Rig) rig = rig_new ("binaural", NULL);
  g_autoptr (GstControlSource) turn = gst_interpolation_control_source_new ();
  g_autoptr (Audio) tone = audio_tone (RATE, 1, 2 * RATE, 500, 0.2);

  g_object_set (turn, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (path); i++)
    gst_timed_value_control_source_set (
        GST_TIMED_VALUE_CONTROL_SOURCE (turn), path[i][0] * GST_SECOND, path[i][1]);
  gst_object_add_control_binding (GST_OBJECT (rig->element),
      gst_direct_control_binding_new_absolute (GST_OBJECT (rig->element), "yaw", turn));
  g_autoptr (Audio) out = rig_render (rig, tone);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 5, 3 * RATE / 2);
  g_autoptr (Audio) before = audio_slice (out, 1.15 * RATE, RATE / 20);
  g_autoptr (Audio) after = audio_slice (out, 1.23 * RATE, RATE / 20);

  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -70);
  g_assert_cmpfloat (measure_balance_db (before), >, 2);
  g_assert_cmpfloat (measure_balance_db (after), <, -2);
}

/* Of a click's response, what comes after the head's own over what comes first. */
static double
late_share_db (const char *description)
{
  const size_t direct = RATE * 9 / 1000;
  g_autoptr (GPtrArray) clicks = clicks_through (description, 1, 0);
  const Audio *ears = clicks->pdata[0];
  g_autoptr (Audio) early = audio_slice (ears, 0, direct);

  return decibels (
      measure_total_power (ears) * ears->frames / (measure_total_power (early) * early->frames) -
      1);
}

static void
test_room (void)
{
  g_autoptr (Audio) in = audio_pink (RATE, 1, 2 * RATE, 0.05, 1);
  g_autoptr (Audio) dry = render ("binaural room=0", NULL, in);
  g_autoptr (Audio) wet = render ("binaural room=1", NULL, in);
  double none = late_share_db ("binaural room=0"), half = late_share_db ("binaural room=0.5");
  double full = late_share_db ("binaural room=1");

  g_test_message ("%.1f, %.1f and %.1f dB; ICC %.2f", none, half, full, measure_stereo_icc (wet));
  g_assert_cmpfloat (none, <, -25);
  g_assert_cmpfloat (full, >, -12);
  g_assert_cmpfloat_with_epsilon (full - half, 6, 0.5);
  g_assert_cmpfloat (measure_stereo_icc (wet), <, 0.9);
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (wet, 0), measure_loudness_lufs (dry, 0), 0.5);
}

/* The gain of a 50 Hz tone that is in the centre and the LFE of 5.1 by these factors. */
static double
bass_gain_db (const char *description, float center, float lfe)
{
  g_autoptr (Audio) tone = audio_tone (RATE, 1, RATE / 2, 50, 0.05);
  g_autoptr (Audio) in = audio_new (RATE, 6, tone->frames);

  for (size_t i = 0; i < in->frames; i++) {
    in->planes[2][i] = center * tone->planes[0][i];
    in->planes[3][i] = lfe * tone->planes[0][i];
  }
  g_autoptr (Audio) out = render (description, NULL, in);
  g_assert_cmpfloat (fabs (measure_balance_db (out)), <, 0.1);
  return decibels (measure_total_power (out) / measure_total_power (tone));
}

static void
test_bass (void)
{
  g_assert_cmpfloat_with_epsilon (bass_gain_db ("binaural room=0", 1, 0), 0, 0.5);
  g_assert_cmpfloat_with_epsilon (bass_gain_db ("binaural yaw=90", 0, 1), 10, 0.2);
  g_assert_cmpfloat_with_epsilon (bass_gain_db ("binaural lfe-gain=-6", 0, 1), 4, 0.2);
  /* Only bass that is in step cancels. */
  g_assert_cmpfloat (bass_gain_db ("binaural room=0 lfe-gain=-10", 1, -1), <, -25);
}

/* Five speakers with the same noise would be 7 dB louder in the bass than five with their own. */
static void
test_shared_sound (void)
{
  g_autoptr (Rig) apart_rig = rig_new ("binaural", NULL);
  g_autoptr (Rig) same_rig = rig_new ("binaural", NULL);
  g_autoptr (Audio) apart = audio_pink (RATE, 5, 4 * RATE, 0.03, 1);
  g_autoptr (Audio) same = audio_slice (apart, 0, apart->frames);

  for (unsigned c = 1; c < same->channels; c++)
    memcpy (same->planes[c], same->planes[0], same->frames * sizeof (float));
  g_autoptr (Audio) from_apart = rig_render (apart_rig, apart);
  g_autoptr (Audio) from_same = rig_render (same_rig, same);

  g_assert_cmpfloat_with_epsilon (
      measure_loudness_lufs (from_same, 0), measure_loudness_lufs (from_apart, 0), 1);
  g_assert_cmpfloat_with_epsilon (
      decibels (measure_band_power (from_same, 60, 300) / measure_band_power (same, 60, 300)), 0,
      1);
}

static void
assert_keeps_music (const char *description)
{
  BinauralFidelity found = binaural_fidelity (description);

  g_test_message ("%.2f LU; %.2f dB, and %.2f dB in one piece", found.loudness_lu, found.colour_db,
      found.piece_colour_db);
  g_assert_cmpfloat (found.loudness_lu, <=, 1);
  g_assert_cmpfloat (found.piece_colour_db, <=, 2.5);
}

static void
test_music (void)
{
  assert_keeps_music ("binaural");
}

static void
test_upmixed_music (void)
{
  assert_keeps_music ("autoupmix layout=headphones");
}

static void
test_latency (void)
{
  static const unsigned rates[] = { 8000, 10000, 11025, 16000, 22050, 32000, 38400, 44100, 48000,
    96000, 384000 };

  for (size_t r = 0; r < G_N_ELEMENTS (rates); r++) {
    const char *element = rates[r] < 32000 ? "binaural" : "binaural true-peak=true";
    g_assert_cmpuint (element_latency (element, rates[r], 2), <=, 10 * GST_MSECOND);
  }
}

static void
test_memory (void)
{
  g_autoptr (Rig) first = rig_new ("binaural", NULL);
  g_autoptr (Rig) second = rig_new ("binaural", NULL);
  g_autoptr (Audio) in = audio_new (RATE, 12, 1024);
  size_t bytes[3] = { measure_heap_bytes () };

  for (int i = 0; i < 2; i++) {
    Rig *rig = i ? second : first;

    binaural_set_input (rig, RATE, in->channels, SEVEN_ONE_FOUR);
    rig_push (rig, in, in->frames);
    bytes[i + 1] = measure_heap_bytes ();
  }
  if (bytes[1] == bytes[0]) {
    g_test_skip ("a sanitizer has the heap");
    return;
  }
  g_test_message ("%zu and %zu bytes", bytes[1] - bytes[0], bytes[2] - bytes[1]);
  g_assert_cmpuint (bytes[1] - bytes[0], <, 5000000);
  /* The second has no head of its own. */
  g_assert_cmpuint (bytes[2] - bytes[1] + 500000, <, bytes[1] - bytes[0]);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  binaural_add_test ("/binaural/ears", test_ears);
  binaural_add_test ("/binaural/lone-surrounds", test_lone_surrounds);
  binaural_add_test ("/binaural/unpositioned", test_unpositioned);
  binaural_add_test ("/binaural/mono", test_mono);
  binaural_add_test ("/binaural/yaw/places", test_yaw_places);
  binaural_add_test ("/binaural/yaw/turns-quietly", test_yaw_turns_quietly);
  binaural_add_test ("/binaural/room", test_room);
  binaural_add_test ("/binaural/bass", test_bass);
  binaural_add_test ("/binaural/shared-sound", test_shared_sound);
  binaural_add_test ("/binaural/music", test_music);
  binaural_add_test ("/binaural/upmixed-music", test_upmixed_music);
  binaural_add_test ("/binaural/latency", test_latency);
  binaural_add_test ("/binaural/memory", test_memory);

  int status = g_test_run ();
  g_clear_pointer (&kemar, sofa_file_free);
  return status;
}
