/* autoupmix's caps, latency, fold-down and properties. */
#include "dsp/processor.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"
#include "tests/support/rig.h"

enum {
  RATE = 48000,
  MASK_5_1 = 0x3f
};

#define CAPS_5_1 "audio/x-raw,channels=6"
#define CAPS_STEREO "audio/x-raw,channels=2"

static void
test_negotiation (void)
{
  static const struct {
    const char *description, *in, *downstream;
    gint channels;
    guint64 mask;
  } cases[] = {
    { "autoupmix", "channels=1", NULL, 2, 0x3 },
    { "autoupmix", "channels=2", NULL, 2, 0x3 },
    { "autoupmix", "channels=6", NULL, 6, 0x3f },
    { "autoupmix", "channels=7,channel-mask=(bitmask)0xd0f", NULL, 7, 0xd0f },
    { "autoupmix", "channels=7,channel-mask=(bitmask)0x13f", NULL, 7, 0x13f },
    { "autoupmix", "channels=7", NULL, 7, 0xd0f },
    { "autoupmix", "channels=12,channel-mask=(bitmask)0", NULL, 12, 0 },
    { "autoupmix", "channels=3,channel-mask=(bitmask)0", NULL, 3, 0x7 },
    { "autoupmix", "channels=6,channel-mask=(bitmask)0", CAPS_5_1 ",channel-mask=(bitmask)0", 6,
        0 },
    { "autoupmix", "channels=64", CAPS_STEREO, 2, 0x3 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=1", 1, 0 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=7", 7, 0xd0f },
    { "autoupmix", "channels=8", "audio/x-raw,channels=[1,6]", 6, 0x3f },
    { "autoupmix", "channels=2", "audio/x-raw,channels=[1,8]", 2, 0x3 },
    /* As a converter answers for a 5.1 sink behind it. */
    { "autoupmix", "channels=2", CAPS_5_1 ",format=S16LE;audio/x-raw", 6, 0x3f },
    { "autoupmix layout=stereo", "channels=6", NULL, 2, 0x3 },
    { "autoupmix layout=5.0", "channels=1", NULL, 5, 0x37 },
    { "autoupmix layout=5.1", "channels=6,channel-mask=(bitmask)0xc0f", NULL, 6, 0xc0f },
    { "autoupmix layout=7.1", "channels=2", NULL, 8, 0xc3f },
    { "autoupmix layout=2.1", "channels=2", NULL, 3, 0xb },
    { "autoupmix layout=3.0", "channels=2", NULL, 3, 0x7 },
    { "autoupmix layout=quad", "channels=1", NULL, 4, 0x33 },
    { "autoupmix layout=4.1", "channels=6", NULL, 5, 0x3b },
    { "autoupmix layout=6.1", "channels=2", NULL, 7, 0xd0f },
    { "autoupmix layout=5.1.2", "channels=8", NULL, 8, 0x303f },
    { "autoupmix layout=5.1.4", "channels=2", NULL, 10, 0x3303f },
    { "autoupmix layout=7.1.4", "channels=6", NULL, 12, 0x33c3f },
    { "autoupmix layout=headphones", "channels=6", NULL, 2, 0x3 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=3", 3, 0x7 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=5", 5, 0x37 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=8", 8, 0xc3f },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = rig_new (cases[i].description, cases[i].downstream);
    g_autofree char *in =
        g_strconcat ("audio/x-raw,format=F32LE,layout=interleaved,rate=48000,", cases[i].in, NULL);
    gint channels = 0;
    guint64 mask = 0;

    g_test_message ("%s: %s", cases[i].description, cases[i].in);
    gst_harness_set_src_caps_str (rig->harness, in);
    g_autoptr (GstCaps) out = gst_pad_get_current_caps (rig->harness->sinkpad);
    g_assert_nonnull (out);
    gst_structure_get (gst_caps_get_structure (out, 0), "channels", G_TYPE_INT, &channels,
        "channel-mask", GST_TYPE_BITMASK, &mask, NULL);
    g_assert_cmpint (channels, ==, cases[i].channels);
    g_assert_cmphex (mask, ==, cases[i].mask);
  }
}

static void
test_layout_changes_while_playing (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  g_autoptr (Audio) noise = audio_white (RATE, 2, 10000, 0.1, 1);
  guint64 bytes = 0;

  rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE, 2);
  rig_push (rig, noise, 1000);
  gst_util_set_object_arg (G_OBJECT (rig->element), "layout", "5.1");
  rig_push (rig, noise, 1000);
  gst_util_set_object_arg (G_OBJECT (rig->element), "layout", "auto");
  rig_push (rig, noise, 1000);
  rig_send (rig, gst_event_new_eos ());
  for (guint i = 0; i < rig->log->len; i++)
    bytes += GST_IS_BUFFER (rig->log->pdata[i]) ? gst_buffer_get_size (rig->log->pdata[i]) : 0;
  g_assert_cmpuint (bytes, ==, noise->frames * (2 + 6 + 2) * sizeof (gint16));
}

static GstPadProbeReturn
ask_for_7_1 (GstPad *pad, GstPadProbeInfo *info, gpointer element)
{
  if (GST_QUERY_TYPE (info->data) == GST_QUERY_CAPS)
    gst_util_set_object_arg (element, "layout", "7.1");
  return GST_PAD_PROBE_OK;
}

/* As when another thread changes it twice in quick succession. */
static void
test_layout_changes_while_negotiating (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.1", NULL);
  g_autoptr (Audio) noise = audio_white (RATE, 2, 10000, 0.1, 1);
  GstAudioInfo info;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  gst_util_set_object_arg (G_OBJECT (rig->element), "layout", "5.0");
  gst_pad_add_probe (
      rig->harness->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, ask_for_7_1, rig->element, NULL);
  rig_push (rig, noise, 1000);
  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (rig->harness->sinkpad);
  g_assert_true (gst_audio_info_from_caps (&info, caps));
  g_assert_cmpint (info.channels, ==, 8);
}

static void
test_layout_is_binding (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.1", CAPS_STEREO);
  g_autoptr (Audio) silence = audio_new (RATE, 2, 1000);
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (rig->harness->sinkpad, NULL);
  g_autoptr (GstCaps) wanted = gst_caps_from_string (CAPS_5_1);

  g_assert_false (gst_caps_is_empty (offered));
  g_assert_true (gst_caps_is_subset (offered, wanted));
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  g_assert_cmpint (
      gst_harness_push (rig->harness, rig_next_buffer (rig, silence)), ==, GST_FLOW_NOT_NEGOTIATED);
}

static guint
count_caps (const Rig *rig)
{
  guint count = 0;
  for (guint i = 0; i < rig->log->len; i++)
    count +=
        GST_IS_EVENT (rig->log->pdata[i]) && GST_EVENT_TYPE (rig->log->pdata[i]) == GST_EVENT_CAPS;
  return count;
}

static void
test_programme (void)
{
  g_autoptr (Audio) film = audio_pink (RATE, 6, 2 * RATE + 11, 0.1, 1);
  g_autoptr (Audio) music = recording_music (0, 6);
  g_autoptr (Audio) mono_music = audio_downmix (music, 0.5, 0.5);
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) dual_speech = audio_pan (speech, 1, 1);
  const Audio *parts[] = { film, music, speech, film, mono_music, dual_speech, film };
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  size_t at = 0;

  film->planes[2][1000] = 1.5f; /* even what the limiter would catch */
  for (size_t i = 0; i < G_N_ELEMENTS (parts); i++) {
    rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, parts[i]->channels);
    rig_push (rig, parts[i], 1536);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpuint (count_caps (rig), ==, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (parts); at += parts[i++]->frames) {
    g_autoptr (Audio) part = audio_slice (out, at, parts[i]->frames);
    if (parts[i] == film)
      assert_same_audio (part, film);
    g_assert_cmpfloat_with_epsilon (
        measure_loudness_lufs (part, MASK_5_1), measure_loudness_lufs (parts[i], MASK_5_1), 1);
  }
  g_assert_cmpuint (out->frames, ==, at);
}

/* The gains of ITU-R BS.775; rows are outputs. */
static void
test_fold_down (void)
{
  const float h = (float) (1 / G_SQRT2);
  const struct {
    const char *description;
    unsigned in_channels;
    const char *out_caps;
    float gains[6][8];
  } cases[] = {
    { "autoupmix", 8, CAPS_5_1,
        { { 1 }, { 0, 1 }, { 0, 0, 1 }, { 0, 0, 0, 1 }, { 0, 0, 0, 0, 1, 0, 1 },
            { 0, 0, 0, 0, 0, 1, 0, 1 } } },
    { "autoupmix", 6, CAPS_STEREO, { { 1, 0, h, 0, h }, { 0, 1, h, 0, 0, h } } },
    { "autoupmix", 6, "audio/x-raw,channels=1", { { 0.5f, 0.5f, h, 0, h / 2, h / 2 } } },
    { "autoupmix", 2, "audio/x-raw,channels=1", { { 0.5f, 0.5f } } },
    { "autoupmix center-gain=6.0206 surround-gain=-20", 6, CAPS_STEREO,
        { { 1, 0, 2 * h, 0, h / 10 }, { 0, 1, 2 * h, 0, 0, h / 10 } } },
    { "autoupmix center-gain=6.0206 surround-gain=-20 lfe-gain=-40", 6, CAPS_5_1,
        { { 1 }, { 0, 1 }, { 0, 0, 2 }, { 0, 0, 0, 0.01f }, { 0, 0, 0, 0, 0.1f },
            { 0, 0, 0, 0, 0, 0.1f } } },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) in = audio_white (RATE, cases[i].in_channels, 2000, 0.05, i);
    g_autoptr (Audio) out = render (cases[i].description, cases[i].out_caps, in);
    g_autoptr (Audio) expected = audio_new (RATE, out->channels, in->frames);

    for (unsigned to = 0; to < out->channels; to++)
      for (unsigned from = 0; from < in->channels; from++)
        for (size_t n = 0; n < in->frames; n++)
          expected->planes[to][n] += cases[i].gains[to][from] * in->planes[from][n];
    g_assert_cmpfloat (measure_error_db (out, expected), <, -120);
  }
}

static void
test_gains_on_headphones (void)
{
  static const double gains[] = { 1, 1, 2, 0.01, 0.1, 0.1 };
  g_autoptr (Audio) in = audio_pink (RATE, 6, RATE / 2, 0.02, 1);
  g_autoptr (Audio) out = render (
      "autoupmix layout=headphones center-gain=6.0206 surround-gain=-20 lfe-gain=-40", NULL, in);

  for (unsigned c = 0; c < in->channels; c++)
    audio_scale (&(Audio){ RATE, 1, in->frames, in->planes + c }, gains[c]);
  g_autoptr (Audio) expected = render ("autoupmix layout=headphones", NULL, in);
  g_assert_cmpfloat (measure_error_db (out, expected), <, -80);
}

static void
test_fold_gains_glide (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=stereo", NULL);
  g_autoptr (Audio) in = audio_tone (RATE, 6, RATE / 2, 500, 0.1);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 6);
  rig_push (rig, in, 1000);
  g_object_set (rig->element, "center-gain", -60.0, "surround-gain", -60.0, NULL);
  rig_push (rig, in, 1000);
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) late = audio_slice (out, 3 * RATE / 4, RATE / 4);
  g_assert_cmpfloat (measure_share_above_db (out, 4000), <, -80);
  g_assert_cmpfloat_with_epsilon (measure_peak (late), 0.1, 0.001);
}

/* Whatever the two layouts, each speaker but an LFE is still heard, at about its level. */
static void
test_no_channel_is_lost (void)
{
  static const char *const outputs[] = { CAPS_STEREO, CAPS_5_1, "audio/x-raw,channels=4",
    "audio/x-raw,channels=8" };
  g_autoptr (Audio) in = audio_new (RATE, 3, 1000);

  in->planes[2][100] = 0.5f;
  for (int position = GST_AUDIO_CHANNEL_POSITION_FRONT_CENTER;
       position <= GST_AUDIO_CHANNEL_POSITION_SURROUND_RIGHT; position++)
    for (size_t i = 0; i < G_N_ELEMENTS (outputs); i++) {
      g_autoptr (Rig) rig = rig_new ("autoupmix", outputs[i]);
      gboolean lfe = position == GST_AUDIO_CHANNEL_POSITION_LFE1 ||
          position == GST_AUDIO_CHANNEL_POSITION_LFE2;

      gst_audio_info_set_format (
          &rig->in, GST_AUDIO_FORMAT_F32, RATE, 3, (GstAudioChannelPosition[]){ 0, 1, position });
      gst_harness_set_src_caps (rig->harness, gst_audio_info_to_caps (&rig->in));
      rig_push (rig, in, in->frames);
      g_autoptr (Audio) out = rig_finish (rig);
      double kept = measure_total_power (out) / measure_total_power (in);
      if (lfe && out->channels < 6)
        g_assert_cmpfloat (kept, ==, 0);
      else
        g_assert_cmpfloat_with_epsilon (kept, 0.75, 0.2501);
    }
}

static void
test_enhance_is_spatialenhance (void)
{
  g_autoptr (Audio) music = recording_music (1, 3);
  g_autoptr (Audio) out = render ("autoupmix enhance=0.7 detect-mono=false", NULL, music);
  g_autoptr (Audio) expected = render ("spatialenhance amount=0.7", NULL, music);

  assert_same_audio (out, expected);
}

/* GStreamer 1.26 names bits 28 and 29, which caps can carry already. */
static void
test_top_surrounds_stay_behind (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=5.1", NULL);
  g_autoptr (Audio) in = audio_new (RATE, 4, 1000);

  in->planes[2][100] = 0.5f;
  in->planes[3][200] = 0.25f;
  gst_harness_set_src_caps_str (rig->harness,
      "audio/x-raw,format=F32LE,layout=interleaved,rate=48000,channels=4,"
      "channel-mask=(bitmask)0x30000003");
  gst_audio_info_set_format (&rig->in, GST_AUDIO_FORMAT_F32, RATE, 4, NULL);
  rig_push (rig, in, in->frames);
  g_autoptr (Audio) out = rig_finish (rig);
  g_assert_cmpfloat (out->planes[4][100], ==, 0.5f);
  g_assert_cmpfloat (out->planes[5][200], ==, 0.25f);
}

/* Programs written against 0.1.0 set these by number. */
static void
test_released_layout_numbers (void)
{
  static const char *const nicks[] = { "auto", "stereo", "5.0", "5.1", "7.1" };
  g_autoptr (Rig) rig = rig_new ("autoupmix", NULL);
  GParamSpec *spec = g_object_class_find_property (G_OBJECT_GET_CLASS (rig->element), "layout");

  for (int i = 0; i < (int) G_N_ELEMENTS (nicks); i++)
    g_assert_cmpstr (
        g_enum_get_value (G_PARAM_SPEC_ENUM (spec)->enum_class, i)->value_nick, ==, nicks[i]);
}

static void
test_one_latency_for_every_input (void)
{
  static const char *const descriptions[] = { "autoupmix layout=5.1", "autoupmix layout=stereo",
    "autoupmix layout=headphones", "autoupmix layout=7.1.4 fill=true",
    "autoupmix layout=5.1 engine=filterbank", "autoupmix layout=5.1 engine=filterbank voice-gain=3",
    "autoupmix layout=5.1 mono-method=psdecode" };
  static const unsigned rates[] = { 16000, 44100, 48000 }, others[] = { 1, 3, 6 };

  for (size_t d = 0; d < G_N_ELEMENTS (descriptions); d++)
    for (size_t i = 0; i < G_N_ELEMENTS (rates); i++) {
      GstClockTime stereo = element_latency (descriptions[d], rates[i], 2);

      g_test_message ("%s at %u Hz", descriptions[d], rates[i]);
      for (size_t c = 0; c < G_N_ELEMENTS (others); c++)
        g_assert_cmpuint (element_latency (descriptions[d], rates[i], others[c]), ==, stereo);
    }
  g_assert_cmpuint (element_latency ("autoupmix layout=5.1", 44100, 2), <=, 100 * GST_MSECOND);
  g_assert_cmpuint (
      element_latency ("autoupmix layout=5.1 detect-mono=false", RATE, 2), <, 2 * GST_MSECOND);
}

#define TUNING \
  " center=0.3 center-gain=2 surround-gain=-4 rear-delay=20 lfe=redirect lfe-cutoff=80 " \
  "lfe-gain=-3"

static void
test_upmix_is_upmix5 (void)
{
  static const char *const pairs[][2] = {
    { "autoupmix" TUNING, "upmix5 engine=spectral voice-anchor=true" TUNING },
    { "autoupmix engine=filterbank" TUNING, "upmix5" TUNING },
    { "autoupmix detect-mono=false center=1", "upmix5" },
    { "autoupmix matrix=on voice-anchor=false voice-gain=4 center=1",
        "upmix5 engine=spectral matrix=on voice-gain=4" },
  };
  g_autoptr (Audio) music = recording_music (1, 1);

  audio_scale (music, 0.25);
  for (size_t i = 0; i < G_N_ELEMENTS (pairs); i++) {
    g_autoptr (Audio) out = render (pairs[i][0], CAPS_5_1, music);
    g_autoptr (Audio) expected = render (pairs[i][1], CAPS_5_1, music);

    /* A delay before the upmix moves its blocks along the signal. */
    g_assert_cmpfloat (measure_error_db (out, expected), <, -40);
  }
}

static void
count_notification (GObject *element, GParamSpec *spec, gpointer count)
{
  (*(unsigned *) count)++;
}

static void
assert_detected (Rig *rig, const char *nick, double earliest_s, double latest_s)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT);
  GstClockTime time;

  g_assert_nonnull (message);
  g_assert_true (gst_message_has_name (message, "autoupmix"));
  const GstStructure *news = gst_message_get_structure (message);
  g_assert_cmpstr (gst_structure_get_string (news, "detected"), ==, nick);
  g_assert_true (gst_structure_get_clock_time (news, "stream-time", &time));
  g_assert_cmpfloat ((double) time / GST_SECOND, >=, earliest_s);
  g_assert_cmpfloat ((double) time / GST_SECOND, <=, latest_s);
}

static void
test_detected (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix layout=stereo", NULL);
  g_autoptr (Audio) mono = audio_pink (RATE, 1, 3 * RATE, 0.1, 1);
  g_autoptr (Audio) dual = audio_pan (mono, 1, 1);
  g_autoptr (Audio) right = audio_pan (mono, 0, 1);
  g_autoptr (Audio) stereo = audio_pink (RATE, 2, RATE, 0.1, 2);
  g_autoptr (Audio) film = audio_pink (RATE, 6, RATE, 0.1, 3);
  const Audio *parts[] = { dual, stereo, film, right, mono };
  unsigned notifications = 0;
  gint detected;

  g_signal_connect (
      rig->element, "notify::detected", G_CALLBACK (count_notification), &notifications);
  for (size_t i = 0; i < G_N_ELEMENTS (parts); i++) {
    if (i == 0 || parts[i]->channels != parts[i - 1]->channels)
      rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, parts[i]->channels);
    rig_push (rig, parts[i], RATE);
  }
  assert_detected (rig, "stereo", 0, 0.01);
  assert_detected (rig, "dual-mono", 2, 2.1);
  assert_detected (rig, "stereo", 3, 3.07);
  assert_detected (rig, "multichannel", 4, 4.01);
  assert_detected (rig, "stereo", 5, 5.01);
  assert_detected (rig, "right-only", 7, 7.1);
  assert_detected (rig, "mono", 8, 8.01);
  g_assert_null (gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ELEMENT));
  g_assert_cmpuint (notifications, ==, 7);

  g_object_get (rig->element, "detected", &detected, NULL);
  g_assert_cmpint (detected, ==, STAGE_CONTENT_MONO);
  gst_element_set_state (rig->element, GST_STATE_READY);
  g_object_get (rig->element, "detected", &detected, NULL);
  g_assert_cmpint (detected, ==, STAGE_CONTENT_UNKNOWN);
}

/* Speech over music goes in, and each is found in the output by its coherence with the source. */
static double
speech_over_music_db (const Audio *out, const Audio *speech, const Audio *music)
{
  double powers[2] = { 0 };

  for (unsigned c = 0; c < out->channels; c++) {
    powers[0] += measure_coherent_power (speech->planes[0], out->planes[c], out->frames);
    powers[1] += measure_coherent_power (music->planes[0], out->planes[c], out->frames);
  }
  return decibels (powers[0] / powers[1]);
}

static void
test_voice_gain_for_every_input (void)
{
  static const struct {
    const char *description;
    unsigned in_channels;
  } cases[] = { { "layout=stereo", 1 }, { "layout=5.1", 1 }, { "layout=stereo", 2 },
    { "layout=5.1", 2 }, { "layout=5.1 detect-mono=false", 2 }, { "layout=5.1", 6 },
    { "layout=stereo", 6 }, { "layout=headphones", 2 } };
  g_autoptr (Audio) talk = recording_speech ();
  g_autoptr (Audio) speech = audio_slice (talk, 0, 4 * RATE);
  g_autoptr (Audio) music = recording_music (2, 4.1);

  audio_scale (speech, 0.5);
  audio_scale (music, sqrt (measure_total_power (speech) / measure_total_power (music)));
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    unsigned channels = cases[i].in_channels;
    g_autoptr (Audio) in = audio_new (RATE, channels, speech->frames);
    double ratios_db[2];

    for (unsigned c = 0; c < MIN (channels, 3); c++)
      for (size_t n = 0; n < in->frames; n++)
        in->planes[c][n] =
            (c < 2 ? music->planes[c][n] : 0) + (channels < 3 || c == 2 ? speech->planes[0][n] : 0);
    for (int raised = 0; raised < 2; raised++) {
      g_autofree char *description =
          g_strdup_printf ("autoupmix %s voice-gain=%d", cases[i].description, 6 * raised);
      g_autoptr (Audio) out = render (description, NULL, in);
      ratios_db[raised] = speech_over_music_db (out, speech, music);
    }
    g_test_message (
        "%u channels, %s: %.1f dB", channels, cases[i].description, ratios_db[1] - ratios_db[0]);
    g_assert_cmpfloat (ratios_db[1] - ratios_db[0], >=, 4);
  }
}

/* Without detect-mono there is no latency to raise the voice in, until it is asked for. */
static void
test_voice_gain_while_playing (void)
{
  g_autoptr (Rig) rig = rig_new ("autoupmix detect-mono=false", NULL);
  g_autoptr (Audio) speech = recording_speech ();
  g_autoptr (Audio) opening = audio_slice (speech, 0, 2 * RATE);
  g_autoptr (Audio) in = audio_pan (opening, 0.25, 0.25);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  rig_push (rig, in, 1024);
  g_object_set (rig->element, "voice-gain", 6.0, NULL);
  rig_push (rig, in, 1024);
  g_autoptr (Audio) out = rig_finish (rig);
  g_autoptr (Audio) before = audio_slice (out, 0, in->frames);
  g_autoptr (Audio) after = audio_slice (out, in->frames, in->frames);
  assert_same_audio (before, in);
  g_assert_cmpfloat (decibels (measure_total_power (after) / measure_total_power (in)), >, 4);
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/autoupmix/negotiation", test_negotiation);
  g_test_add_func ("/autoupmix/layout-changes-while-playing", test_layout_changes_while_playing);
  g_test_add_func (
      "/autoupmix/layout-changes-while-negotiating", test_layout_changes_while_negotiating);
  g_test_add_func ("/autoupmix/layout-is-binding", test_layout_is_binding);
  g_test_add_func ("/autoupmix/released-layout-numbers", test_released_layout_numbers);
  g_test_add_func ("/autoupmix/programme", test_programme);
  g_test_add_func ("/autoupmix/one-latency-for-every-input", test_one_latency_for_every_input);
  g_test_add_func ("/autoupmix/fold-down", test_fold_down);
  g_test_add_func ("/autoupmix/gains-on-headphones", test_gains_on_headphones);
  g_test_add_func ("/autoupmix/fold-gains-glide", test_fold_gains_glide);
  g_test_add_func ("/autoupmix/no-channel-is-lost", test_no_channel_is_lost);
  g_test_add_func ("/autoupmix/top-surrounds-stay-behind", test_top_surrounds_stay_behind);
  g_test_add_func ("/autoupmix/enhance-is-spatialenhance", test_enhance_is_spatialenhance);
  g_test_add_func ("/autoupmix/upmix-is-upmix5", test_upmix_is_upmix5);
  g_test_add_func ("/autoupmix/detected", test_detected);
  g_test_add_func ("/autoupmix/voice-gain-for-every-input", test_voice_gain_for_every_input);
  g_test_add_func ("/autoupmix/voice-gain-while-playing", test_voice_gain_while_playing);
  return g_test_run ();
}
