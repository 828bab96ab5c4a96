/* RTP over UDP on loopback into rtpjitterbuffer, with drift, jitter and loss. The receiver runs on
 * a clock that the test moves, so a minute takes seconds, and a busy machine changes nothing. */
#include <gst/check/gsttestclock.h>

#include "tests/hosts/tones.h"
#include "tests/support/rig.h"

enum {
  RATE = 48000,
  PACKET_FRAMES = 960,
  PACKETS = 3000,
  /* All the loss is in the first third, or its restarts would keep the drift from adding up. */
  LOSSY_PACKETS = PACKETS / 3,
  JITTER_MS = 30,
  /* A delayed speaker plays a splice later, and a transform spreads it. */
  CLICK_REACH_FRAMES = RATE / 20,
  BRANCHES = 3,
};

static const char *const filters[BRANCHES] = { "identity", "upmix5", "autoupmix layout=5.1" };

typedef struct {
  int drift_ppm;
  gboolean announces_loss; /* with GAP events */
} Case;

static gint
by_arrival (gconstpointer a, gconstpointer b)
{
  GstClockTime first = GST_BUFFER_DTS (*(GstBuffer **) a);
  GstClockTime second = GST_BUFFER_DTS (*(GstBuffer **) b);
  return (first > second) - (first < second);
}

/* The packets that get through, in the order in which they arrive. The DTS is when. */
static GPtrArray *
send_through_network (const Case *test)
{
  GPtrArray *packets = g_ptr_array_new ();
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Audio) tones = tones_new (2, (size_t) PACKETS * PACKET_FRAMES);
  GstHarness *payloader = gst_harness_new_parse ("rtpL16pay mtu=4000 max-ptime=20000000");
  const guint loss_period = LOSSY_PACKETS / (PACKETS / 100);

  gst_harness_set_src_caps_str (payloader,
      "audio/x-raw,format=S16BE,layout=interleaved,rate=48000,channels=2,channel-mask=(bitmask)3");
  for (guint i = 0; i < PACKETS; i++) {
    g_autoptr (Audio) part = audio_slice (tones, (size_t) i * PACKET_FRAMES, PACKET_FRAMES);
    GstBuffer *buffer = audio_to_buffer (part, GST_AUDIO_FORMAT_S16BE);
    GstClockTime sent = i * GST_SECOND / (RATE / PACKET_FRAMES);

    GST_BUFFER_PTS (buffer) = sent;
    GstBuffer *packet = gst_buffer_make_writable (gst_harness_push_and_pull (payloader, buffer));
    GST_BUFFER_DTS (packet) = (GstClockTime) (sent * (1 + test->drift_ppm / 1e6) +
        (i > 0) * pow (g_rand_double (random), 3) * JITTER_MS * GST_MSECOND);
    if (i < LOSSY_PACKETS && i % loss_period == loss_period - 1)
      gst_buffer_unref (packet);
    else
      g_ptr_array_add (packets, packet);
  }
  gst_harness_teardown (payloader);
  g_ptr_array_sort (packets, by_arrival);
  return packets;
}

static GstElement *
receiver_new (const Case *test, GPtrArray *logs[BRANCHES])
{
  g_autoptr (GString) text = g_string_new (NULL);
  g_autoptr (GError) error = NULL;

  g_string_printf (text,
      "udpsrc name=in address=127.0.0.1 port=0 reuse=false caps=application/x-rtp,media=audio,"
      "clock-rate=48000,encoding-name=L16,channels=2,payload=96 ! rtpjitterbuffer do-lost=%d"
      " ! rtpL16depay ! audioconvert ! audio/x-raw,format=" GST_AUDIO_NE (F32) " ! tee name=tee",
      test->announces_loss);
  for (int b = 0; b < BRANCHES; b++)
    g_string_append_printf (text, " tee. ! %s ! fakesink name=out%d async=false", filters[b], b);
  GstElement *receiver = gst_object_ref_sink (gst_parse_launch (text->str, &error));
  g_assert_no_error (error);

  for (int b = 0; b < BRANCHES; b++) {
    g_string_printf (text, "out%d", b);
    g_autoptr (GstElement) sink = gst_bin_get_by_name (GST_BIN (receiver), text->str);
    logs[b] = pad_log_new (sink->sinkpads->data);
  }
  return receiver;
}

static GstPadProbeReturn
note_arrival (GstPad *pad, GstPadProbeInfo *info, gpointer arrivals)
{
  g_async_queue_push (arrivals, pad);
  return GST_PAD_PROBE_OK;
}

static void
move_clock (GstClock *clock, GstClockTime time)
{
  GstClockID due;

  gst_test_clock_set_time (GST_TEST_CLOCK (clock), time);
  while ((due = gst_test_clock_process_next_clock_id (GST_TEST_CLOCK (clock))))
    gst_clock_id_unref (due);
}

static void
receive (const Case *test, GPtrArray *logs[BRANCHES])
{
  g_autoptr (GPtrArray) packets = send_through_network (test);
  g_autoptr (GAsyncQueue) arrivals = g_async_queue_new ();
  g_autoptr (GstClock) clock = gst_test_clock_new ();
  g_autoptr (GstElement) receiver = receiver_new (test, logs);
  g_autoptr (GstElement) source = gst_bin_get_by_name (GST_BIN (receiver), "in");
  g_autoptr (GstMessage) end = NULL;
  int port;

  gst_pad_add_probe (
      source->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, note_arrival, arrivals, NULL);
  gst_pipeline_use_clock (GST_PIPELINE (receiver), clock);
  g_assert_cmpint (
      gst_element_set_state (receiver, GST_STATE_PLAYING), !=, GST_STATE_CHANGE_FAILURE);
  g_object_get (source, "port", &port, NULL);
  g_autofree char *sink = g_strdup_printf (
      "udpsink host=127.0.0.1 port=%d bind-address=127.0.0.1 sync=false async=false", port);
  GstHarness *sender = gst_harness_new_parse (sink);
  gst_harness_set_src_caps_str (sender, "application/x-rtp");

  for (guint i = 0; i < packets->len; i++) {
    move_clock (clock, GST_BUFFER_DTS (packets->pdata[i]));
    g_assert_cmpint (gst_harness_push (sender, packets->pdata[i]), ==, GST_FLOW_OK);
    g_assert_nonnull (g_async_queue_timeout_pop (arrivals, 120 * G_TIME_SPAN_SECOND));
  }
  gst_element_send_event (receiver, gst_event_new_eos ());
  while (!end) {
    move_clock (clock, gst_clock_get_time (clock) + 20 * GST_MSECOND);
    end = gst_bus_timed_pop_filtered (
        GST_ELEMENT_BUS (receiver), 20 * GST_MSECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
  }
  g_assert_cmpint (GST_MESSAGE_TYPE (end), ==, GST_MESSAGE_EOS);
  gst_element_set_state (receiver, GST_STATE_NULL);
  gst_harness_teardown (sender);
}

/* The frames at which a sink would resynchronise. `end` gets the time at which the audio ends. */
static GArray *
find_holes (const GPtrArray *log, unsigned channels, GstClockTime *end)
{
  GArray *holes = g_array_new (FALSE, FALSE, sizeof (size_t));
  size_t frames = 0;

  *end = 0;
  for (guint i = 0; i < log->len; i++) {
    GstBuffer *buffer = log->pdata[i];
    if (!GST_IS_BUFFER (buffer))
      continue;
    if (GST_BUFFER_IS_DISCONT (buffer) ||
        ABS (GST_CLOCK_DIFF (*end, GST_BUFFER_PTS (buffer))) > 10 * GST_MSECOND)
      g_array_append_val (holes, frames);
    size_t length = gst_buffer_get_size (buffer) / channels / sizeof (float);
    *end = GST_BUFFER_PTS (buffer) + length * GST_SECOND / RATE;
    frames += length;
  }
  return holes;
}

static void
test_no_worse_than_identity (gconstpointer data)
{
  GPtrArray *logs[BRANCHES];
  GstClockTime plain_end, end;

  receive (data, logs);
  g_autoptr (GArray) losses = find_holes (logs[0], 2, &plain_end);
  g_assert_cmpuint (losses->len, ==, 1 + PACKETS / 100);
  /* The jitter buffer has passed the drift on. */
  g_assert_cmpint (
      ABS (GST_CLOCK_DIFF (plain_end, PACKETS * 20 * GST_MSECOND)), >, 45 * GST_MSECOND);

  for (int b = 0; b < BRANCHES; b++) {
    g_autoptr (Audio) out = pad_log_audio (logs[b]);
    g_autoptr (GArray) holes = find_holes (logs[b], out->channels, &end);
    g_autoptr (GArray) clicks = tones_find_clicks (out);

    g_test_message ("%s: %u holes, and ends %.1f ms from identity", filters[b], holes->len - 1,
        GST_CLOCK_DIFF (plain_end, end) / 1e6);
    g_assert_cmpuint (out->frames, ==, (size_t) (PACKETS - PACKETS / 100) * PACKET_FRAMES);
    g_assert_cmpint (first_unexcused (holes, losses, 0), ==, -1);
    g_array_append_val (holes, out->frames);
    g_assert_cmpint (first_unexcused (clicks, holes, CLICK_REACH_FRAMES), ==, -1);
    g_assert_cmpint (ABS (GST_CLOCK_DIFF (plain_end, end)), <, 5 * GST_MSECOND);
    g_ptr_array_unref (logs[b]);
  }
}

int
main (int argc, char **argv)
{
  static const Case fast = { -1000, FALSE }, slow = { 1000, TRUE };

  rig_init_tests (&argc, &argv);
  g_test_add_data_func ("/rtp/fast-sender", &fast, test_no_worse_than_identity);
  g_test_add_data_func ("/rtp/slow-sender-with-gap-events", &slow, test_no_worse_than_identity);
  return g_test_run ();
}
