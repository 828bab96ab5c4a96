/* Changes that take a new processor, while playing. */
#include "dsp/binaural/binaural.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

enum {
  RATE = 48000,
  PIECE = 2 * RATE / 5 + 7,
};

typedef struct {
  const char *description;
  unsigned channels;
  const char *changes; /* words: a preset, or property=value */
} Case;

#define PRESETS "film music low-latency speech film low-latency"

static const Case cases[] = {
  { "autoupmix layout=5.1", 2, PRESETS },
  { "autoupmix layout=5.1", 1, PRESETS },
  { "autoupmix layout=stereo", 2, PRESETS },
  { "autoupmix layout=7.1", 6, PRESETS },
  { "autoupmix layout=5.1", 2, "engine=filterbank downmix=exact engine=auto true-peak=true" },
  { "autoupmix layout=5.1 detect-mono=false", 2, "voice-gain=3 source=left" },
  { "autoupmix layout=stereo", 2, "layout=headphones layout=stereo" },
  { "autoupmix layout=headphones", 2, PRESETS },
  { "upmix5", 2, "engine=spectral separation=coherence window=20 " PRESETS },
  { "m2sfilter", 1, "seed=4 " PRESETS " paper-dnn" },
  { "psdecode", 1, "generator=masked " PRESETS },
};

static void
change (GstElement *element, const char *word)
{
  g_auto (GStrv) parts = g_strsplit (word, "=", 2);

  if (parts[1])
    gst_util_set_object_arg (G_OBJECT (element), parts[0], parts[1]);
  else
    g_assert_true (gst_preset_load_preset (GST_PRESET (element), word));
}

static Audio *
play (const Case *test, const Audio *in, GstAudioFormat format, size_t piece_frames,
    size_t buffer_frames)
{
  g_autoptr (Rig) rig = rig_new (test->description, NULL);
  g_auto (GStrv) words = g_strsplit (test->changes, " ", -1);

  rig_set_input (rig, format, RATE, in->channels);
  for (size_t at = 0, i = 0; at < in->frames; at += piece_frames, i++) {
    g_autoptr (Audio) piece = audio_slice (in, at, MIN (piece_frames, in->frames - at));

    if (i > 0 && i <= g_strv_length (words))
      change (rig->element, words[i - 1]);
    rig_push (rig, piece, buffer_frames);
  }
  return rig_finish (rig);
}

/* The peak above 1 kHz, but for the signal's own start and end. */
static double
click_db (const Audio *out)
{
  g_autoptr (Audio) high = ffmpeg_filter (out, "highpass=1000,highpass=1000,highpass=1000");
  g_autoptr (Audio) inner = audio_slice (high, RATE / 3, high->frames - 2 * RATE / 3);

  return 2 * decibels (measure_peak (inner));
}

static void
test_no_click (gconstpointer data)
{
  const Case *test = data;
  g_auto (GStrv) words = g_strsplit (test->changes, " ", -1);
  g_autoptr (Audio) note = audio_new (RATE, test->channels, (g_strv_length (words) + 2) * PIECE);

  for (unsigned c = 0; c < note->channels; c++)
    for (size_t n = 0; n < note->frames; n++)
      note->planes[c][n] = (float) (0.3 / (1 + c) * sin (2 * G_PI * 81.3 * n / RATE + 0.5 * c));
  g_autoptr (Audio) out = play (test, note, GST_AUDIO_FORMAT_F32, PIECE, 1000);
  g_autoptr (Audio) finely_cut = play (test, note, GST_AUDIO_FORMAT_F32, PIECE, 37);

  g_test_message ("%.0f dB", click_db (out));
  g_assert_cmpuint (out->frames, ==, note->frames);
  g_assert_cmpfloat (click_db (out), <, -60);
  assert_same_audio (finely_cut, out);
}

/* However soon one change follows another, or the end; and whichever way the latency goes. */
static void
test_untouched_stays_untouched (void)
{
  static const size_t pieces[] = { 1, 300, 2500, 3500, 9000 };
  const Case test = { "autoupmix", 6,
    "detect-mono=false detect-mono=true mono-method=psdecode true-peak=true detect-mono=false" };

  for (size_t i = 0; i < G_N_ELEMENTS (pieces); i++) {
    g_autoptr (Audio) in = audio_white (RATE, 6, 6 * pieces[i], 0.1, i);
    g_autoptr (Audio) out = play (&test, in, GST_AUDIO_FORMAT_F64, pieces[i], 4096);

    assert_same_audio (out, in);
  }
}

/* In the end it is the new setting that plays. */
static void
test_change_arrives (void)
{
  const Case test = { "m2sfilter", 1, "method=dnn seed=3 method=fir" };
  g_autoptr (Audio) in = audio_pink (RATE, 1, RATE, 0.1, 1);
  g_autoptr (Audio) out = play (&test, in, GST_AUDIO_FORMAT_F32, 1000, 1000);
  g_autoptr (Audio) direct = render ("m2sfilter method=fir seed=3", NULL, in);
  g_autoptr (Audio) late = audio_slice (out, RATE / 2, RATE / 2);
  g_autoptr (Audio) expected = audio_slice (direct, RATE / 2, RATE / 2);

  g_assert_cmpfloat (measure_error_db (late, expected), <, -100);
}

static void
test_verdict_outlives_a_preset (void)
{
  const Case test = { "autoupmix", 2, "film" };
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 4 * RATE, 0.1, 1);
  g_autoptr (Audio) left = audio_pan (mono, 1, 0);
  g_autoptr (Audio) out = play (&test, left, GST_AUDIO_FORMAT_F32, 3 * RATE, 1000);

  for (size_t at = 5 * RATE / 2; at < out->frames; at += RATE / 10) {
    g_autoptr (Audio) part = audio_slice (out, at, RATE / 10);
    g_assert_cmpfloat (fabs (measure_balance_db (part)), <, 2);
  }
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autofree char *path = g_strdup_printf ("/handover/no-click/%zu", i);

    if (stage_binaural_available () ||
        !(strstr (cases[i].changes, "headphones") || strstr (cases[i].description, "headphones")))
      g_test_add_data_func (path, &cases[i], test_no_click);
  }
  g_test_add_func ("/handover/untouched-stays-untouched", test_untouched_stays_untouched);
  g_test_add_func ("/handover/change-arrives", test_change_arrives);
  g_test_add_func ("/handover/verdict-outlives-a-preset", test_verdict_outlives_a_preset);
  return g_test_run ();
}
