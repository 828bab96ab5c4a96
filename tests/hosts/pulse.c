/* A live stream that switches between 5.1, stereo and mono, into a real PulseAudio sink. */
#include <gst/app/app.h>

#include "tests/hosts/sound-server.h"
#include "tests/hosts/tones.h"
#include "tests/support/rig.h"

enum {
  RATE = SERVER_RATE_HZ,
  BUFFER_FRAMES = RATE / 50,
  /* A sink puts up with a wrong time for 1 s before it makes a hole. */
  PART_FRAMES = 3 * RATE / 2,
  CLICK_REACH_FRAMES = RATE / 20,
  ATTEMPTS = 3,
};

static const unsigned part_channels[] = { 6, 2, 1, 6 };

#define ALL_FRAMES (G_N_ELEMENTS (part_channels) * PART_FRAMES)

static void
queue_part (GstAppSrc *source, const Audio *part, guint64 *frames)
{
  GstAudioChannelPosition positions[6];
  GstAudioInfo info;
  int channels = (int) part->channels;

  gst_audio_channel_positions_from_mask (
      channels, gst_audio_channel_get_fallback_mask (channels), positions);
  gst_audio_info_set_format (&info, GST_AUDIO_FORMAT_F32, RATE, channels, positions);
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&info);
  gst_app_src_set_caps (source, caps);
  for (size_t at = 0; at < part->frames; at += BUFFER_FRAMES, *frames += BUFFER_FRAMES) {
    g_autoptr (Audio) piece = audio_slice (part, at, BUFFER_FRAMES);
    GstBuffer *buffer = audio_to_buffer (piece, GST_AUDIO_FORMAT_F32);

    GST_BUFFER_PTS (buffer) = *frames * GST_SECOND / RATE;
    gst_app_src_push_buffer (source, buffer);
  }
}

/* The sink settles on its latency during the silence. */
static void
queue_programme (GstAppSrc *source)
{
  g_autoptr (Audio) silence = audio_new (RATE, 6, 2 * (size_t) RATE);
  guint64 frames = 0;

  queue_part (source, silence, &frames);
  for (size_t p = 0; p < G_N_ELEMENTS (part_channels); p++) {
    g_autoptr (Audio) part = tones_new (part_channels[p], PART_FRAMES);
    queue_part (source, part, &frames);
  }
  silence->frames = RATE;
  queue_part (source, silence, &frames);
  gst_app_src_end_of_stream (source);
}

/* Follows each latency message, as players do. For a busy machine's sake the buffers are long, and
 * the sink does not chase the system clock, which it would do by dropping audio. */
static Audio *
play_through (const char *filter)
{
  g_autofree char *description = g_strdup_printf (
      "appsrc name=in is-live=true format=time max-bytes=0 min-latency=500000000 ! %s ! "
      "audioconvert"
      " ! audio/x-raw,channels=6,channel-mask=(bitmask)0x3f ! pulsesink buffer-time=600000"
      " slave-method=none",
      filter);
  g_autoptr (Recorder) recorder = recorder_start ("speakers", MAP_5_1);
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_parse_launch (description, NULL));
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (pipeline), "in");

  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  queue_programme (GST_APP_SRC (source));
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  for (;;) {
    g_autoptr (GstMessage) message = gst_bus_timed_pop_filtered (GST_ELEMENT_BUS (pipeline),
        120 * GST_SECOND, GST_MESSAGE_LATENCY | GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

    g_assert_nonnull (message);
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_ERROR)
      g_error ("%s", gst_structure_to_string (gst_message_get_structure (message)));
    if (GST_MESSAGE_TYPE (message) == GST_MESSAGE_EOS)
      break;
    gst_bin_recalculate_latency (GST_BIN (pipeline));
  }
  Audio *heard = recorder_take_all (recorder);
  gst_element_set_state (pipeline, GST_STATE_NULL);
  return heard;
}

static size_t
longest_silence (const Audio *audio)
{
  size_t longest = 0;

  for (size_t i = 0, run = 0; i < audio->frames; i++) {
    float sum = 0;
    for (unsigned c = 0; c < audio->channels; c++)
      sum += fabsf (audio->planes[c][i]);
    run = sum < 1e-3f ? run + 1 : 0;
    longest = MAX (longest, run);
  }
  return longest;
}

/* Returns the clicks in a run with no hole and no frame lost or added. A stall of the machine can
 * spoil one run; a fault of the filter spoils them all. */
static GArray *
clicks_of_whole_run (const char *filter)
{
  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    g_autoptr (Audio) heard = play_through (filter);
    size_t hole = longest_silence (heard);

    g_test_message (
        "%s: %zu of %zu frames; the longest hole has %zu", filter, heard->frames, ALL_FRAMES, hole);
    if (heard->frames == ALL_FRAMES && hole < RATE / 1000)
      return tones_find_clicks (heard);
  }
  g_error ("%s never played without a hole", filter);
}

static void
test_switching_input (void)
{
  G_GNUC_UNUSED g_autoptr (SoundServer) server = sound_server_start (PULSEAUDIO);

  sound_server_add_sink ("speakers", MAP_5_1);
  g_autoptr (GArray) splices = clicks_of_whole_run ("identity");
  g_autoptr (GArray) clicks = clicks_of_whole_run ("autoupmix layout=5.1");
  g_assert_cmpint (first_unexcused (clicks, splices, CLICK_REACH_FRAMES), ==, -1);
}

int
main (int argc, char **argv)
{
  hosts_isolate ();
  rig_init_tests (&argc, &argv);
  g_test_add_func ("/pulse/switching-input", test_switching_input);
  return g_test_run ();
}
