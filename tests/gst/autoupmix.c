#include "tests/support/contract.h"
#include "tests/support/enhance-figures.h"
#include "tests/support/loudness.h"
#include "tests/support/measure.h"
#include "tests/support/recordings.h"

enum {
  RATE = 48000,
  MASK_5_1 = 0x3f
};

#define CAPS_5_1 "audio/x-raw,channels=6"
#define CAPS_STEREO "audio/x-raw,channels=2"

static const ContractMode modes[] = {
  { .name = "mono", .description = "autoupmix", .in_channels = 1 },
  { .name = "mono-psdecode", .description = "autoupmix mono-method=psdecode", .in_channels = 1 },
  { .name = "mono-to-5.1",
      .description = "autoupmix layout=5.1",
      .in_channels = 1,
      .group_delay_s = 0.003 },
  { .name = "stereo-enhanced",
      .description = "autoupmix enhance=0.5",
      .in_channels = 2,
      .live_property = "enhance" },
  { .name = "stereo-to-7.1",
      .description = "autoupmix layout=7.1",
      .in_channels = 2,
      .group_delay_s = 0.003 },
  { .name = "stereo-undetected",
      .description = "autoupmix detect-mono=false",
      .in_channels = 2,
      .out_caps = CAPS_5_1,
      .group_delay_s = 0.003 },
  { .name = "5.1-untouched", .description = "autoupmix", .in_channels = 6, .untouched = TRUE },
  { .name = "7.1-folded", .description = "autoupmix", .in_channels = 8, .out_caps = CAPS_5_1 },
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
    { "autoupmix", "channels=12,channel-mask=(bitmask)0", NULL, 12, 0 },
    { "autoupmix", "channels=3,channel-mask=(bitmask)0", NULL, 3, 0x7 },
    { "autoupmix", "channels=6,channel-mask=(bitmask)0", CAPS_5_1 ",channel-mask=(bitmask)0", 6,
        0 },
    { "autoupmix", "channels=64", CAPS_STEREO, 2, 0x3 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=1", 1, 0 },
    { "autoupmix", "channels=2", "audio/x-raw,channels=7", 7, 0x13f },
    { "autoupmix", "channels=8", "audio/x-raw,channels=[1,6]", 6, 0x3f },
    { "autoupmix", "channels=2", "audio/x-raw,channels=[1,8]", 2, 0x3 },
    /* As a converter answers for a 5.1 sink behind it. */
    { "autoupmix", "channels=2", CAPS_5_1 ",format=S16LE;audio/x-raw", 6, 0x3f },
    { "autoupmix layout=stereo", "channels=6", NULL, 2, 0x3 },
    { "autoupmix layout=5.0", "channels=1", NULL, 5, 0x37 },
    { "autoupmix layout=5.1", "channels=6,channel-mask=(bitmask)0xc0f", NULL, 6, 0xc0f },
    { "autoupmix layout=7.1", "channels=2", NULL, 8, 0xc3f },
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

/* The gains of ITU-R BS.775; rows are outputs. */
static void
test_fold_down (void)
{
  const float h = (float) (1 / G_SQRT2);
  const struct {
    unsigned in_channels;
    const char *out_caps;
    float gains[6][8];
  } cases[] = {
    { 8, CAPS_5_1,
        { { 1 }, { 0, 1 }, { 0, 0, 1 }, { 0, 0, 0, 1 }, { 0, 0, 0, 0, 1, 0, 1 },
            { 0, 0, 0, 0, 0, 1, 0, 1 } } },
    { 6, CAPS_STEREO, { { 1, 0, h, 0, h }, { 0, 1, h, 0, 0, h } } },
    { 6, "audio/x-raw,channels=1", { { 0.5f, 0.5f, h, 0, h / 2, h / 2 } } },
    { 2, "audio/x-raw,channels=1", { { 0.5f, 0.5f } } },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Audio) in = audio_white (RATE, cases[i].in_channels, 2000, 0.05, i);
    g_autoptr (Audio) out = render ("autoupmix", cases[i].out_caps, in);
    g_autoptr (Audio) expected = audio_new (RATE, out->channels, in->frames);

    for (unsigned to = 0; to < out->channels; to++)
      for (unsigned from = 0; from < in->channels; from++)
        for (size_t n = 0; n < in->frames; n++)
          expected->planes[to][n] += cases[i].gains[to][from] * in->planes[from][n];
    g_assert_cmpfloat (measure_error_db (out, expected), <, -120);
  }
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
  static const double sides_db[] = { -20, -40, -60 }, levels_db[] = { -15, -50 };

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
test_enhance_is_spatialenhance (void)
{
  g_autoptr (Audio) music = recording_music (1, 3);
  g_autoptr (Audio) out = render ("autoupmix enhance=0.7 detect-mono=false", NULL, music);
  g_autoptr (Audio) expected = render ("spatialenhance amount=0.7", NULL, music);

  assert_same_audio (out, expected);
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
  g_test_add_func ("/autoupmix/programme", test_programme);
  g_test_add_data_func ("/autoupmix/mono-loudness/stereo", "autoupmix", test_mono_loudness);
  g_test_add_data_func ("/autoupmix/mono-loudness/5.1", "autoupmix layout=5.1", test_mono_loudness);
  g_test_add_data_func (
      "/autoupmix/mono-loudness/psdecode", "autoupmix mono-method=psdecode", test_mono_loudness);
  g_test_add_data_func ("/autoupmix/mono-loudness/psdecode-5.1",
      "autoupmix mono-method=psdecode layout=5.1", test_mono_loudness);
  g_test_add_func ("/autoupmix/speech-stays-in-the-centre", test_speech_stays_in_the_centre);
  g_test_add_func ("/autoupmix/fold-down", test_fold_down);
  g_test_add_func ("/autoupmix/no-channel-is-lost", test_no_channel_is_lost);
  g_test_add_data_func ("/autoupmix/equal-channels-are-widened/m2sfilter", "autoupmix",
      test_equal_channels_are_widened);
  g_test_add_data_func ("/autoupmix/equal-channels-are-widened/psdecode",
      "autoupmix mono-method=psdecode", test_equal_channels_are_widened);
  g_test_add_func ("/autoupmix/dithered-mono-is-widened", test_dithered_mono_is_widened);
  g_test_add_func ("/autoupmix/one-dead-channel", test_one_dead_channel);
  g_test_add_func ("/autoupmix/narrow-stereo-is-kept", test_narrow_stereo_is_kept);
  g_test_add_func ("/autoupmix/stereo-returns-at-once", test_stereo_returns_at_once);
  g_test_add_func ("/autoupmix/switching-does-not-click", test_switching_does_not_click);
  g_test_add_func ("/autoupmix/enhance-is-spatialenhance", test_enhance_is_spatialenhance);
  contract_add_modes (modes, G_N_ELEMENTS (modes));
  return g_test_run ();
}
