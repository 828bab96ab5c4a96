/* What soundstage_process() promises. tests/gst/library.c compares its samples with autoupmix's. */
#include <string.h>

#include "dsp/processor.h"
#include "tests/support/library.h"
#include "tests/support/measure.h"

enum {
  RATE_HZ = 48000
};

static const char *const layouts[] = { "mono", "stereo", "2.1", "3.0", "quad", "4.1", "5.0", "5.1",
  "6.1", "7.1", "5.1.2", "5.1.4", "7.1.4" };

/* Real surround passes bit for bit, so the whole output is known. */
static void
test_latency_is_exact (gconstpointer settings)
{
  g_autoptr (Soundstage) s = library_new (44100, "5.1", "5.1", settings);
  g_autoptr (Audio) in = audio_white (44100, 6, 20000, 0.1, 1);
  g_autoptr (Audio) expected = audio_new (44100, 6, in->frames);
  size_t latency = soundstage_latency (s);

  for (unsigned c = 0; c < 6; c++)
    memcpy (expected->planes[c] + latency, in->planes[c], (in->frames - latency) * sizeof (float));
  g_autoptr (Audio) out = library_process (s, in, 1);
  assert_same_audio (out, expected);
  g_assert_cmpuint (soundstage_latency (s), ==, latency);
}

/* In WAV order, 7.1 has its rears before its sides, and 6.1 its rear centre. */
static void
test_channel_order (void)
{
  static const int source_in_6_1[] = { 0, 1, 2, 3, 4, 4, 5, 6 };
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "6.1", "7.1", NULL);
  g_autoptr (Audio) in = audio_white (RATE_HZ, 7, 4000, 0.05, 1);
  g_autoptr (Audio) out = library_render (s, in, 0);

  for (unsigned c = 0; c < 8; c++)
    g_assert_cmpfloat (measure_icc (out->planes[c], in->planes[source_in_6_1[c]], 4000), >, 0.999);
}

/* Each output lands on another channel's input. */
static void
test_in_place (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", NULL);
  g_autoptr (Audio) in = library_programme (2, 0.5);
  g_autoptr (Audio) expected = library_process (s, in, 0);
  g_autoptr (Audio) both = audio_new (RATE_HZ, 6, in->frames);

  memcpy (both->planes[1], in->planes[0], in->frames * sizeof (float));
  memcpy (both->planes[0], in->planes[1], in->frames * sizeof (float));
  soundstage_reset (s);
  soundstage_process (
      s, (const float *[]){ both->planes[1], both->planes[0] }, both->planes, in->frames);
  assert_same_audio (both, expected);
}

static void
test_missing_and_bad_samples (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "3.0", NULL);
  g_autoptr (Audio) in = library_programme (2, 0.3);
  g_autoptr (Audio) out = audio_new (RATE_HZ, 3, in->frames);

  memset (in->planes[1], 0, in->frames * sizeof (float));
  in->planes[0][100] = in->planes[0][200] = 0;
  g_autoptr (Audio) expected = library_process (s, in, 0);
  memset (expected->planes[2], 0, in->frames * sizeof (float));

  in->planes[0][100] = NAN;
  in->planes[0][200] = INFINITY;
  soundstage_reset (s);
  soundstage_process (s, (const float *[]){ in->planes[0], NULL },
      (float *[]){ out->planes[0], out->planes[1], NULL }, in->frames);
  assert_same_audio (out, expected);

  soundstage_process (s, NULL, NULL, 4 * (size_t) RATE_HZ);
  soundstage_process (s, NULL, out->planes, out->frames);
  g_assert_cmpfloat (measure_peak (out), ==, 0);
}

static void
test_detected (void)
{
  g_autoptr (Soundstage) s = library_new (RATE_HZ, "stereo", "5.1", NULL);
  g_autoptr (Audio) stereo = library_programme (2, 4);
  g_autoptr (Audio) left_only = audio_pan (stereo, 1, 0);

  g_assert_cmpstr (soundstage_detected (s), ==, "unknown");
  audio_free (library_process (s, left_only, 0));
  g_assert_cmpstr (soundstage_detected (s), ==, "left-only");
  audio_free (library_process (s, stereo, 0));
  g_assert_cmpstr (soundstage_detected (s), ==, "stereo");
  soundstage_reset (s);
  g_assert_cmpstr (soundstage_detected (s), ==, "unknown");
}

static double
draw_value (GRand *random, const SoundstageSetting *setting)
{
  double value = g_rand_double_range (random, setting->minimum, setting->maximum);

  return setting->kind == SOUNDSTAGE_KIND_NUMBER ? round (8 * value) / 8 : round (value);
}

/* For g_free(). */
static char *
draw_settings (GRand *random)
{
  GString *words = g_string_new (NULL);
  const SoundstageSetting *setting;

  for (size_t i = 0; (setting = soundstage_setting_at (i)); i++)
    if (setting->kind != SOUNDSTAGE_KIND_PATH && !g_str_equal (setting->name, "layout") &&
        g_rand_int_range (random, 0, 3) == 0)
      g_string_append_printf (words, "%s=%s ", setting->name,
          setting->choices ? setting->choices[g_rand_boolean (random)].name
                           : g_ascii_dtostr ((char[G_ASCII_DTOSTR_BUF_SIZE]){ 0 },
                                 G_ASCII_DTOSTR_BUF_SIZE, draw_value (random, setting)));
  return g_string_free (words, FALSE);
}

static void
change_live_settings (Soundstage *s, GRand *random)
{
  const SoundstageSetting *setting;

  for (size_t i = 0; (setting = soundstage_setting_at (i)); i++)
    if (setting->is_live && g_rand_boolean (random)) {
      int code = soundstage_set_number (s, setting->name, draw_value (random, setting));
      g_assert_true (code == SOUNDSTAGE_OK || code == SOUNDSTAGE_ERROR_LATENCY);
    }
}

/* Settings change at the same frame in each run. */
static Audio *
run_drawn (Soundstage *s, const Audio *in, guint32 settings_seed, guint32 cut_seed)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (settings_seed);

  audio_free (library_process (s, in, cut_seed));
  change_live_settings (s, random);
  return library_process (s, in, cut_seed);
}

/* Any rate, layouts and settings. A reset leaves nothing of the past. */
static void
test_any_format (void)
{
  for (guint32 seed = 1; seed <= 40; seed++) {
    g_autoptr (GRand) random = g_rand_new_with_seed (seed);
    unsigned rate_hz = (unsigned) (STAGE_MIN_RATE_HZ * pow (48, pow (g_rand_double (random), 2)));
    const char *from = layouts[g_rand_int_range (random, 0, seed % 2 ? 2 : G_N_ELEMENTS (layouts))];
    const char *to = layouts[g_rand_int_range (random, 0, G_N_ELEMENTS (layouts))];
    g_autofree char *settings = draw_settings (random);

    g_test_message ("%u Hz, %s to %s, %s", rate_hz, from, to, settings);
    g_autoptr (Soundstage) whole = library_new (rate_hz, from, to, settings);
    g_autoptr (Soundstage) cut = library_new (rate_hz, from, to, settings);
    g_autoptr (Audio) in =
        audio_pink (rate_hz, soundstage_in_channels (cut), rate_hz / 6, 0.1, seed);

    audio_free (library_process (cut, in, seed));
    soundstage_reset (cut);
    g_autoptr (Audio) expected = run_drawn (whole, in, seed, 0);
    g_autoptr (Audio) out = run_drawn (cut, in, seed, seed);
    assert_same_audio (out, expected);
    g_assert_true (isfinite (measure_peak (out)));
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_data_func ("/stream/latency/default", "", test_latency_is_exact);
  g_test_add_data_func ("/stream/latency/low", "preset=low-latency", test_latency_is_exact);
  g_test_add_data_func ("/stream/latency/true-peak", "true-peak=true", test_latency_is_exact);
  g_test_add_func ("/stream/channel-order", test_channel_order);
  g_test_add_func ("/stream/in-place", test_in_place);
  g_test_add_func ("/stream/missing-and-bad-samples", test_missing_and_bad_samples);
  g_test_add_func ("/stream/detected", test_detected);
  g_test_add_func ("/stream/any-format", test_any_format);
  return g_test_run ();
}
