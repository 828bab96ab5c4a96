/* `ceiling` and `true-peak` on every element, with libebur128 as the meter. */
#include <ebur128.h>

#include "tests/support/measure.h"
#include "tests/support/rig.h"

enum {
  RATE = 48000
};

#define TOLERANCE_DB 0.02
/* From 96 kHz, libebur128 has other filters, which see noise near Nyquist a little differently. */
#define HIGH_RATE_TOLERANCE_DB 0.1

typedef struct {
  const char *name, *description;
  unsigned in_channels;
} Subject;

static const Subject subjects[] = {
  { "m2sfilter", "m2sfilter", 1 },
  { "psdecode", "psdecode", 1 },
  { "spatialenhance", "spatialenhance", 2 },
  { "upmix5", "upmix5", 2 },
  { "upmix5-spectral", "upmix5 engine=spectral", 2 },
  { "autoupmix", "autoupmix layout=5.1", 2 },
  { "autoupmix-fold", "autoupmix layout=stereo", 6 },
  { "binaural", "binaural", 6 },
};

static double
true_peak_db (const Audio *audio)
{
  ebur128_state *meter = ebur128_init (audio->channels, audio->rate_hz, EBUR128_MODE_TRUE_PEAK);
  g_autofree float *samples = audio_interleave (audio);
  double highest = 0, peak;

  g_assert_cmpint (ebur128_add_frames_float (meter, samples, audio->frames), ==, EBUR128_SUCCESS);
  for (unsigned c = 0; c < audio->channels; c++) {
    g_assert_cmpint (ebur128_true_peak (meter, c, &peak), ==, EBUR128_SUCCESS);
    highest = MAX (highest, peak);
  }
  ebur128_destroy (&meter);
  return 2 * decibels (highest);
}

/* White noise has the highest peaks between samples. It starts, jumps and ends at once. */
static Audio *
loud_noise (unsigned rate_hz, unsigned channels)
{
  Audio *noise = audio_white (rate_hz, channels, 12000, 0.5, rate_hz);

  for (unsigned c = 0; c < channels; c++)
    for (size_t i = noise->frames / 2; i < noise->frames; i++)
      noise->planes[c][i] *= 4;
  return noise;
}

static void
test_true_peak (gconstpointer data)
{
  static const unsigned rates_hz[] = { 8000, 22050, 44100, 48000, 96000 };
  const Subject *subject = data;

  for (unsigned r = 0; r < G_N_ELEMENTS (rates_hz); r++) {
    int ceiling_db = -(int) r;
    g_autofree char *description =
        g_strdup_printf ("%s true-peak=true ceiling=%d", subject->description, ceiling_db);
    g_autoptr (Audio) in = loud_noise (rates_hz[r], subject->in_channels);
    g_autoptr (Audio) out = render (description, NULL, in);
    double peak_db = true_peak_db (out);

    g_assert_cmpuint (out->frames, ==, in->frames);
    g_assert_cmpfloat (
        peak_db - ceiling_db, <, rates_hz[r] < 96000 ? TOLERANCE_DB : HIGH_RATE_TOLERANCE_DB);
    g_assert_cmpfloat (peak_db, >, ceiling_db - 1);
  }
}

static void
test_sample_peak (gconstpointer data)
{
  const Subject *subject = data;
  g_autofree char *description = g_strconcat (subject->description, " ceiling=-6", NULL);
  g_autoptr (Audio) in = loud_noise (RATE, subject->in_channels);
  g_autoptr (Audio) out = render (description, NULL, in);

  g_assert_cmpfloat_with_epsilon (2 * decibels (measure_peak (out)), -6, 0.001);
  g_assert_cmpfloat (true_peak_db (out), >, -5.9);
}

static void
test_quiet_sound_is_the_same (gconstpointer data)
{
  const Subject *subject = data;
  g_autofree char *held = g_strconcat (subject->description, " true-peak=true ceiling=-2", NULL);
  g_autoptr (Audio) in = audio_pink (RATE, subject->in_channels, 12000, 0.05, 1);
  g_autoptr (Audio) expected = render (subject->description, NULL, in);
  g_autoptr (Audio) out = render (held, NULL, in);

  assert_same_audio (out, expected);
}

static void
test_untouched_sound_is_not_limited (void)
{
  g_autoptr (Audio) surround = loud_noise (RATE, 6);
  g_autoptr (Audio) passed =
      render ("autoupmix layout=5.1 true-peak=true ceiling=-2", NULL, surround);
  g_autoptr (Audio) stereo = loud_noise (RATE, 2);
  g_autoptr (Audio) bypassed =
      render ("spatialenhance bypass=true true-peak=true ceiling=-2", NULL, stereo);

  assert_same_audio (passed, surround);
  assert_same_audio (bypassed, stereo);
}

static void
test_mono_folds_back (void)
{
  g_autoptr (Audio) in = audio_white (RATE, 1, 24000, 0.1, 1);
  double ceiling_db = true_peak_db (in) + 1;
  g_autoptr (Rig) rig = rig_new ("m2sfilter width=1 true-peak=true", NULL);
  g_autoptr (Audio) unlimited = render ("m2sfilter width=1", NULL, in);

  g_object_set (rig->element, "ceiling", ceiling_db, NULL);
  g_autoptr (Audio) out = rig_render (rig, in);
  g_autoptr (Audio) mid = audio_downmix (out, 0.5, 0.5);
  g_assert_cmpfloat (true_peak_db (unlimited), >, ceiling_db + 1);
  g_assert_cmpfloat (true_peak_db (out), <, ceiling_db + TOLERANCE_DB);
  g_assert_cmpfloat (measure_error_db (mid, in), <, -120);
}

static void
test_ceiling_glides (void)
{
  static const double ceilings_db[] = { 0, 0, -24, -3, -3, -12, -12 };
  g_autoptr (Rig) rig = rig_new ("upmix5", NULL);
  g_autoptr (Audio) tone = audio_tone (RATE, 2, RATE / 4, 500, 0.6);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  for (size_t i = 0; i < G_N_ELEMENTS (ceilings_db); i++) {
    g_object_set (rig->element, "ceiling", ceilings_db[i], NULL);
    rig_push (rig, tone, 1024);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 5, out->frames - 2 * RATE / 5);
  g_autoptr (Audio) end = audio_slice (inner, inner->frames - RATE / 10, RATE / 10);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -70);
  g_assert_cmpfloat_with_epsilon (2 * decibels (measure_peak (end)), -12, 0.01);
}

static void
test_true_peak_while_playing (void)
{
  g_autoptr (Rig) rig = rig_new ("upmix5", NULL);
  g_autoptr (Audio) in = loud_noise (RATE, 2);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  rig_push (rig, in, 1024);
  GstClockTime latency = rig_latency (rig);
  g_object_set (rig->element, "true-peak", TRUE, NULL);
  rig_push (rig, in, 1024);
  g_assert_cmpfloat_with_epsilon (rig_latency (rig) - latency, 16.0 * GST_SECOND / RATE, 2);

  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) before = audio_slice (out, 0, in->frames);
  g_autoptr (Audio) after = audio_slice (out, in->frames, in->frames);
  g_assert_cmpuint (out->frames, ==, 2 * in->frames);
  g_assert_cmpfloat (true_peak_db (before), >, 0.1);
  g_assert_cmpfloat (true_peak_db (after), <, TOLERANCE_DB);
}

static void
add_for_each_subject (const char *name, GTestDataFunc test)
{
  for (size_t i = 0; i < G_N_ELEMENTS (subjects); i++) {
    g_autofree char *path = g_strdup_printf ("/ceiling/%s/%s", name, subjects[i].name);
    g_test_add_data_func (path, &subjects[i], test);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  add_for_each_subject ("true-peak", test_true_peak);
  add_for_each_subject ("sample-peak", test_sample_peak);
  add_for_each_subject ("quiet-sound-is-the-same", test_quiet_sound_is_the_same);
  g_test_add_func ("/ceiling/untouched-sound-is-not-limited", test_untouched_sound_is_not_limited);
  g_test_add_func ("/ceiling/mono-folds-back", test_mono_folds_back);
  g_test_add_func ("/ceiling/glides", test_ceiling_glides);
  g_test_add_func ("/ceiling/true-peak-while-playing", test_true_peak_while_playing);
  return g_test_run ();
}
