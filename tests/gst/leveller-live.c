/* The leveller in a running stream: the contract, switches, seeks and joins, and its messages. */
#include "dsp/layouts.h"
#include "tests/support/contract.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/speaker-figures.h"

enum {
  RATE = 48000,
  BUFFER_FRAMES = 1024,
};

/* At a target near the clauses' own levels. */
static const ContractMode modes[] = {
  { .name = "mono",
      .description = "leveller loudness=-10 range=30",
      .in_channels = 1,
      .live_property = "loudness",
      .levels = TRUE,
      .heavy = TRUE },
  { .name = "5.1",
      .description = "leveller loudness=-10 range=20",
      .in_channels = 6,
      .levels = TRUE,
      .heavy = TRUE },
  { .name = "stereo-to-5.1",
      .description = "autoupmix layout=5.1 level=true loudness=-10 range=20",
      .in_channels = 2,
      .levels = TRUE,
      .heavy = TRUE },
};

static Audio *speech;

static Rig *
open_stereo (const char *description)
{
  Rig *rig = rig_new (description, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  return rig;
}

/* Of stereo speech, from its start. */
static Audio *
words_at (double lufs, double seconds)
{
  return audio_set_loudness (audio_slice (speech, 0, (size_t) (seconds * RATE)), 0, lufs);
}

static Audio *
last_of (const Audio *audio, size_t frames)
{
  return audio_slice (audio, audio->frames - frames, frames);
}

static void
test_speech_does_not_depend_on_buffers (gconstpointer description)
{
  g_autoptr (Audio) in = words_at (-35, 3), bed = audio_pink (RATE, 2, in->frames, 0.01, 1);

  audio_add (in, bed, 1);
  g_autoptr (Audio) expected = render (description, NULL, in);
  g_autoptr (Rig) rig = open_stereo (description);

  rig_push (rig, in, 37);
  g_autoptr (Audio) out = rig_finish (rig);
  assert_same_audio (out, expected);
}

/* The tone is 12 LU too loud. Afterwards it passes to the bit again. */
static void
test_switch (gconstpointer description)
{
  g_autoptr (Rig) rig = open_stereo (description);
  g_autoptr (Audio) tone = audio_tone (RATE, 2, RATE, 500, 0.25);
  GstClockTime latency = rig_latency (rig);

  for (size_t i = 0; i < tone->frames; i++)
    tone->planes[1][i] = 0.25f * (float) cos (2 * G_PI * 500 * (double) i / RATE);
  for (int second = 0; second < 5; second++) {
    g_object_set (rig->element, "level", second == 1 || second == 2, NULL);
    rig_push (rig, tone, BUFFER_FRAMES);
  }
  g_autoptr (Audio) out = rig_finish (rig), end = last_of (out, tone->frames);
  g_autoptr (Audio) inner = audio_slice (out, RATE / 2, (size_t) 4 * RATE);

  g_assert_cmpfloat (measure_loudness_between (out, 0, 1.5, 2.8), <, -19);
  g_assert_cmpfloat (measure_share_above_db (inner, 4000), <, -80);
  assert_same_audio (end, tone);
  g_assert_true (rig_latency (rig) == latency || strstr (description, "low-latency"));
}

static void
test_latency_is_autoupmixs (void)
{
  for (unsigned channels = 1; channels <= 6; channels += channels == 1 ? 1 : 4) {
    GstClockTime usual = element_latency ("autoupmix layout=5.1", RATE, channels);

    g_assert_cmpuint (
        element_latency ("autoupmix layout=5.1 level=true", RATE, channels), ==, usual);
    g_assert_cmpuint (element_latency ("leveller", RATE, channels), ==, usual);
  }
}

static void
start_segment (Rig *rig, GstClockTime base)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  segment.base = base;
  rig_send (rig, gst_event_new_segment (&segment));
  rig_restart_at (rig, 0);
}

/* From a whisper into a battle, and on into a whisper. */
static void
test_seeks (gconstpointer description)
{
  g_autoptr (Rig) rig = open_stereo (description);
  g_autoptr (Audio) whisper = words_at (-42, 3);
  g_autoptr (Audio) battle = audio_set_loudness (audio_pink (RATE, 2, RATE, 0.1, 1), 0, -8);

  for (int i = 0; i < 3; i++) {
    rig_flush (rig);
    start_segment (rig, 0);
    rig_push (rig, i == 1 ? battle : whisper, BUFFER_FRAMES);
  }
  g_autoptr (Audio) out = rig_finish (rig), words = last_of (out, whisper->frames);

  g_assert_cmpfloat (measure_loudness (out, 0).loudest_lufs, <, -24 + 5.6);
  g_assert_cmpfloat_with_epsilon (measure_loudness_between (words, 0, 0, 1.5), -24, 2.5);
}

typedef enum {
  LOST_PACKET,
  NEW_FILTERS,
  GAPLESS_JOIN,
} Upset;

/* Quiet music has earned its gain. A fresh start would drop it for seconds. */
static void
test_gain_outlives_upsets (gconstpointer description)
{
  g_autoptr (Audio) music = audio_set_loudness (recording_music (0, 14), 0, -40);
  g_autoptr (Audio) first = audio_slice (music, 0, (size_t) 12 * RATE);
  g_autoptr (Audio) second = last_of (music, music->frames - first->frames);
  g_autoptr (Audio) unbroken = render (description, NULL, music);

  for (Upset upset = LOST_PACKET; upset <= GAPLESS_JOIN; upset++) {
    g_autoptr (Rig) rig = open_stereo (description);

    rig_push (rig, first, BUFFER_FRAMES);
    if (upset == LOST_PACKET) {
      rig_send (rig, gst_event_new_gap (12 * GST_SECOND, 100 * GST_MSECOND));
      rig_restart_at (rig, 12100 * GST_MSECOND);
    } else if (upset == NEW_FILTERS) {
      g_object_set (rig->element, "true-peak", TRUE, NULL);
    } else {
      rig_send (rig, gst_event_new_stream_start ("next"));
      start_segment (rig, 12 * GST_SECOND);
    }
    rig_push (rig, second, BUFFER_FRAMES);

    g_autoptr (Audio) out = rig_finish (rig);
    g_assert_cmpfloat_with_epsilon (measure_loudness_between (out, 0, 12, 12.8),
        measure_loudness_between (unbroken, 0, 12, 12.8), 0.5);
  }
}

/* A minute of loud talk must not leave the film's music turned down for long. */
static void
test_film_after_an_advert (void)
{
  g_autoptr (Audio) advert = words_at (-12, 10), talk = words_at (-30, 10);
  g_autoptr (Audio) music = audio_set_loudness (recording_music (0, 5), 0, -32);
  g_autoptr (Rig) rig = open_stereo ("leveller");

  for (int i = 0; i < 9; i++)
    rig_push (rig, i < 6 ? advert : talk, BUFFER_FRAMES);
  rig_push (rig, music, BUFFER_FRAMES);

  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpfloat_with_epsilon (measure_loudness_between (out, 0, 50, 60), -24, 1.5);
  g_assert_cmpfloat_with_epsilon (measure_loudness_between (out, 0, 61, 65), -24, 1.5);
  g_assert_cmpfloat_with_epsilon (
      measure_loudness_between (out, 0, 92, 95), measure_loudness_between (music, 0, 2, 5) + 6, 3);
}

static double
field_of (GstMessage *message, const char *name)
{
  double value;

  g_assert_true (gst_structure_get_double (gst_message_get_structure (message), name, &value));
  return value;
}

static GPtrArray *
pop_levels (Rig *rig)
{
  GPtrArray *all = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_message_unref);

  for (GstMessage *message; (message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT));)
    if (gst_message_has_name (message, "leveller"))
      g_ptr_array_add (all, message);
    else
      gst_message_unref (message);
  return all;
}

static void
test_messages (gconstpointer description)
{
  g_autoptr (Rig) rig = open_stereo (description);
  g_autoptr (Audio) words = words_at (-36, 5.5);

  rig_push (rig, words, RATE * 3);
  audio_free (rig_finish (rig));
  g_autoptr (GPtrArray) messages = pop_levels (rig);

  g_assert_cmpuint (messages->len, ==, 5);
  GstMessage *last = messages->pdata[4];
  GstClockTime time = 0;
  gboolean speaks = FALSE;

  gst_structure_get (gst_message_get_structure (last), "stream-time", GST_TYPE_CLOCK_TIME, &time,
      "speech", G_TYPE_BOOLEAN, &speaks, NULL);
  g_assert_cmpfloat_with_epsilon ((double) time / GST_SECOND, 5, 0.01);
  g_assert_true (speaks);
  g_assert_cmpfloat_with_epsilon (field_of (last, "loudness-in"), -36, 2);
  g_assert_cmpfloat_with_epsilon (field_of (last, "loudness-out"), -24, 2);
  g_assert_cmpfloat_with_epsilon (field_of (last, "dialogue-gain"), 12, 4);
  g_assert_cmpfloat (field_of (last, "rest-gain"), <=, field_of (last, "dialogue-gain"));
}

/* Each channel has its own noise at its own level, so a wrong weight shows. */
static void
test_meter_as_libebur128 (void)
{
  static const unsigned rates_hz[] = { 48000, 44100, 16000, 96000 };

  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    unsigned rate_hz = rates_hz[(row - stage_layouts) % G_N_ELEMENTS (rates_hz)];
    g_autoptr (Audio) in = audio_pink (rate_hz, stage_layout_of_mask (row->mask).channels,
        (size_t) 3 * rate_hz + BUFFER_FRAMES, 0.01, 1);
    g_autoptr (Rig) rig = rig_new ("leveller", NULL);

    for (unsigned c = 0; c < in->channels; c++)
      for (size_t i = 0; i < in->frames; i++)
        in->planes[c][i] *= (float) (1 + c);
    rig_set_layout (rig, rate_hz, row->mask);
    rig_push (rig, in, BUFFER_FRAMES);
    audio_free (rig_finish (rig));

    g_autoptr (GPtrArray) messages = pop_levels (rig);
    g_assert_cmpuint (messages->len, ==, 3);
    g_assert_cmpfloat_with_epsilon (field_of (messages->pdata[2], "loudness-in"),
        measure_loudness_lufs (in, row->mask) - decibels (in->channels == 1 ? 2 : 1), 0.1);
  }
}

static void
test_presets_combine (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix @preset=film level=true range=7", NULL);
  gboolean levels;
  double range, center;

  g_object_get (rig->element, "level", &levels, "range", &range, NULL);
  g_assert_true (levels);
  g_assert_cmpfloat (range, ==, 7);
  g_assert_true (gst_preset_load_preset (GST_PRESET (rig->element), "broadcast"));
  g_object_get (rig->element, "center", &center, NULL);
  g_assert_cmpfloat (center, ==, 0.7);
}

static void
test_night_is_the_default (void)
{
  g_autoptr (Audio) in = words_at (-35, 2), bed = audio_pink (RATE, 2, in->frames, 0.02, 1);

  audio_add (in, bed, 1);
  g_autoptr (Audio) expected = render ("leveller", NULL, in);
  g_autoptr (Audio) preset = render ("leveller @preset=night", NULL, in);
  g_autoptr (Audio) in_autoupmix = render ("autoupmix @preset=night", NULL, in);

  assert_same_audio (preset, expected);
  g_assert_cmpfloat (measure_error_db (in_autoupmix, expected), <, -60);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_autoptr (Audio) recorded = recording_speech ();
  speech = audio_pan (recorded, 1, 1);

  contract_add_modes (modes, G_N_ELEMENTS (modes));
  for (int in_autoupmix = 0; in_autoupmix < 2; in_autoupmix++) {
    static const struct {
      const char *name;
      GTestDataFunc run;
    } of_both[] = { { "buffers", test_speech_does_not_depend_on_buffers }, { "seeks", test_seeks },
      { "upsets", test_gain_outlives_upsets }, { "messages", test_messages } };

    for (size_t i = 0; i < G_N_ELEMENTS (of_both); i++) {
      g_autofree char *path =
          g_strconcat (in_autoupmix ? "/autoupmix/level/" : "/leveller/", of_both[i].name, NULL);
      g_test_add_data_func (
          path, in_autoupmix ? "autoupmix level=true" : "leveller", of_both[i].run);
    }
  }
  g_test_add_data_func ("/autoupmix/level/buffers-into-5.1", "autoupmix level=true layout=5.1",
      test_speech_does_not_depend_on_buffers);
  g_test_add_data_func ("/autoupmix/level/switch", "autoupmix", test_switch);
  g_test_add_data_func (
      "/autoupmix/level/switch-with-no-mask", "autoupmix @preset=low-latency", test_switch);
  g_test_add_func ("/autoupmix/level/latency", test_latency_is_autoupmixs);
  g_test_add_func ("/autoupmix/level/presets-combine", test_presets_combine);
  g_test_add_func ("/leveller/night-is-the-default", test_night_is_the_default);
  g_test_add_func ("/leveller/film-after-an-advert", test_film_after_an_advert);
  g_test_add_func ("/leveller/meter-as-libebur128", test_meter_as_libebur128);

  int status = g_test_run ();
  audio_free (speech);
  return status;
}
