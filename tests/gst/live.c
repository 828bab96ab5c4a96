/* The base class on long and unsteady streams, which would be too dear to run for every mode. */
#include "tests/support/measure.h"
#include "tests/support/rig.h"

enum {
  RATE = 8000,
  PACKET_FRAMES = RATE / 50,
};

#define PACKET_TIME (GST_SECOND / 50)
#define START (10 * GST_SECOND)

static Rig *
open_rig (const char *description, unsigned rate_hz)
{
  Rig *rig = rig_new (description, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, rate_hz, 2);
  return rig;
}

static GstFlowReturn
push_at (Rig *rig, const Audio *packet, GstClockTime time, GstBufferFlags flags)
{
  rig_restart_at (rig, time);
  GstBuffer *buffer = rig_next_buffer (rig, packet);
  GST_BUFFER_FLAG_SET (buffer, flags);
  return gst_harness_push (rig->harness, buffer);
}

typedef struct {
  const char *name;
  double drift_ppm;
  double jitter_ms;    /* each way */
  double stall_ms;     /* every 3 s, and the packets that queued up come at once */
  double stray_ms;     /* one stamp in 37 */
  gboolean flags_some; /* DISCONT on one packet in 10 */
  double within_ms;
} Sender;

static const Sender senders[] = {
  { "fast", -1000, .within_ms = 2.5 },
  { "slow", 1000, .within_ms = 2.5 },
  { "very-slow", 5000, .within_ms = 7 },
  { "jitter", 0, .jitter_ms = 25, .within_ms = 3 },
  { "stalls", 1000, .stall_ms = 600, .within_ms = 4 },
  { "strays", 0, .stray_ms = 900, .within_ms = 0.001 },
  { "flags", -1000, .jitter_ms = 3, .flags_some = TRUE, .within_ms = 4 },
  { "everything", -1000, 8, 200, 100, .within_ms = 5 },
};

static double
true_time_ms (const Sender *sender, guint64 frame)
{
  return 1e3 * frame / RATE * (1 + sender->drift_ppm / 1e6);
}

static GstClockTime
stamp_of (const Sender *sender, guint packet, GRand *random)
{
  double ms = true_time_ms (sender, (guint64) packet * PACKET_FRAMES);

  if (packet >= 150)
    ms += MAX (sender->stall_ms - packet % 150 * 20, 0);
  if (packet % 37 == 36)
    ms += sender->stray_ms;
  if (packet > 0)
    ms += sender->jitter_ms * g_rand_double_range (random, -1, 1);
  return START + (GstClockTime) (ms * GST_MSECOND);
}

/* The samples are those of a perfect stream. The stamps have no holes, and keep to the sender's. */
static void
test_follows (gconstpointer data)
{
  const Sender *sender = data;
  g_autoptr (Rig) rig = open_rig ("upmix5", RATE);
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (Audio) in = audio_white (RATE, 2, 60 * RATE, 0.05, 1);
  g_autoptr (Audio) expected = render ("upmix5", NULL, in);

  for (guint i = 0; i < in->frames / PACKET_FRAMES; i++) {
    g_autoptr (Audio) packet = audio_slice (in, (size_t) i * PACKET_FRAMES, PACKET_FRAMES);
    GstBufferFlags flags = sender->flags_some && i % 10 == 9 ? GST_BUFFER_FLAG_DISCONT : 0;
    g_assert_cmpint (push_at (rig, packet, stamp_of (sender, i, random), flags), ==, GST_FLOW_OK);
  }
  g_autoptr (Audio) out = rig_finish (rig);
  assert_same_audio (out, expected);

  GstClockTime end = START;
  guint64 frames = 0;
  double worst_ms = 0;
  for (guint i = 0; i < rig->log->len; i++) {
    GstBuffer *buffer = rig->log->pdata[i];
    if (!GST_IS_BUFFER (buffer))
      continue;
    g_assert_cmpint (GST_BUFFER_IS_DISCONT (buffer), ==, frames == 0);
    g_assert_cmpuint (GST_BUFFER_PTS (buffer), ==, end);
    worst_ms = MAX (worst_ms, fabs ((end - START) / 1e6 - true_time_ms (sender, frames)));
    end += GST_BUFFER_DURATION (buffer);
    frames += GST_BUFFER_OFFSET_END (buffer) - GST_BUFFER_OFFSET (buffer);
  }
  g_test_message ("stamps within %.2f ms", worst_ms);
  g_assert_cmpfloat (worst_ms, <, sender->within_ms);
}

/* Steps that no flag announces, large and small, among steady stamps and wild ones. */
static void
test_steps (void)
{
  static const struct {
    int step_ms, jitter_ms;
    guint restarts;
  } cases[] = { { 20, 0, 0 }, { -20, 0, 0 }, { 35, 0, 1 }, { -400, 0, 1 }, { 5000, 0, 1 },
    { 300, 12, 1 } };
  g_autoptr (Audio) packet = audio_white (RATE, 2, PACKET_FRAMES, 0.05, 1);

  for (size_t c = 0; c < G_N_ELEMENTS (cases); c++) {
    g_autoptr (Rig) rig = open_rig ("upmix5", RATE);
    GstClockTime time = START, end = 0;
    guint runs = 0;

    for (int i = 0; i < 400; i++, time += PACKET_TIME) {
      time += i == 50 ? cases[c].step_ms * GST_MSECOND : 0;
      push_at (rig, packet, time + (i % 3 - 1) * cases[c].jitter_ms * GST_MSECOND, 0);
    }
    rig_send (rig, gst_event_new_eos ());
    for (guint i = 0; i < rig->log->len; i++) {
      GstBuffer *buffer = rig->log->pdata[i];
      if (!GST_IS_BUFFER (buffer))
        continue;
      runs += GST_BUFFER_IS_DISCONT (buffer);
      end = GST_BUFFER_PTS (buffer) + GST_BUFFER_DURATION (buffer);
    }
    g_assert_cmpuint (runs, ==, 1 + cases[c].restarts);
    g_assert_cmpint (
        ABS (GST_CLOCK_DIFF (time, end)), <, (2 + cases[c].jitter_ms / 2) * GST_MSECOND);
  }
}

typedef enum {
  FLAG_ALONE,
  LOST_PACKET,
  GAP_EVENT,
  UNFLAGGED_STEP,
  FLUSH,
  NEW_STREAM,
} Break;

/* Returns the flags for the next packet. */
static GstBufferFlags
interrupt (Rig *rig, Break kind, GstClockTime *time)
{
  GstSegment segment;

  gst_segment_init (&segment, GST_FORMAT_TIME);
  if (kind == GAP_EVENT)
    rig_send (rig, gst_event_new_gap (*time, PACKET_TIME));
  if (kind == FLUSH)
    rig_flush (rig);
  if (kind == NEW_STREAM)
    rig_send (rig, gst_event_new_stream_start ("another"));
  if (kind >= FLUSH)
    rig_send (rig, gst_event_new_segment (&segment));
  if (kind != FLAG_ALONE)
    *time += kind >= UNFLAGGED_STEP ? 5 * PACKET_TIME : PACKET_TIME;
  return kind == UNFLAGGED_STEP ? 0 : GST_BUFFER_FLAG_DISCONT;
}

/* Mono stored as stereo stays widened through every break within a programme, and is judged anew
 * after any other. The breaks come faster than the detector could make up its mind again. */
static void
test_verdict_survives_loss (void)
{
  const size_t rate = 48000, packet_frames = rate / 50, settled = 200, period = 15;
  g_autoptr (Audio) mono = audio_pink (rate, 1, (settled + 4 * period) * packet_frames, 0.08, 1);
  g_autoptr (Audio) in = audio_pan (mono, 1, 1);

  for (Break kind = FLAG_ALONE; kind <= NEW_STREAM; kind++) {
    g_autoptr (Rig) rig = open_rig ("autoupmix", rate);
    GstClockTime time = 0;

    for (size_t i = 0; i < in->frames / packet_frames; i++, time += PACKET_TIME) {
      g_autoptr (Audio) packet = audio_slice (in, i * packet_frames, packet_frames);
      GstBufferFlags flags = i >= settled && i % period == 0 ? interrupt (rig, kind, &time) : 0;
      push_at (rig, packet, time, flags);
    }
    g_autoptr (Audio) out = rig_finish (rig);
    for (size_t back = 1; back <= 6; back++) {
      g_autoptr (Audio) part = audio_slice (out, out->frames - back * rate / 10, rate / 10);
      g_assert_cmpint (measure_side_over_mid_db (part) > -20, ==, kind < FLUSH);
    }
  }
}

static void
test_latency_never_falls (void)
{
  g_autoptr (Rig) rig = open_rig ("upmix5 engine=spectral", RATE);
  g_autoptr (Audio) packet = audio_new (RATE, 2, PACKET_FRAMES);
  GstClockTime spectral = rig_latency (rig), bank = element_latency ("upmix5", RATE, 2);

  g_assert_cmpuint (bank, <, spectral);
  rig_push (rig, packet, PACKET_FRAMES);
  gst_util_set_object_arg (G_OBJECT (rig->element), "engine", "filterbank");
  rig_push (rig, packet, PACKET_FRAMES);
  g_assert_cmpuint (rig_latency (rig), ==, spectral);

  gst_element_set_state (rig->element, GST_STATE_READY);
  gst_element_set_state (rig->element, GST_STATE_PLAYING);
  rig_send (rig, gst_event_new_stream_start ("again"));
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, RATE, 2);
  g_assert_cmpuint (rig_latency (rig), ==, bank);
}

static GstClockTime
query_latency (GstElement *element)
{
  g_autoptr (GstQuery) query = gst_query_new_latency ();
  GstClockTime latency;

  g_assert_true (gst_pad_query (element->srcpads->data, query));
  gst_query_parse_latency (query, NULL, &latency, NULL);
  return latency;
}

static void
query_before_caps (void)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (
      gst_parse_launch ("appsrc min-latency=0 ! audio/x-raw,rate=96000 ! upmix5 name=up", NULL));
  g_autoptr (GstElement) upmix = gst_bin_get_by_name (GST_BIN (pipeline), "up");
  GstClockTime bank = element_latency ("upmix5", 96000, 2);
  GstClockTime spectral = element_latency ("upmix5 engine=spectral", 96000, 2);

  gst_debug_set_threshold_for_name ("soundstage", GST_LEVEL_DEBUG);
  gst_element_set_state (pipeline, GST_STATE_PAUSED);
  for (int i = 0; i < 3; i++)
    g_assert_cmpuint (query_latency (upmix), ==, bank);
  gst_util_set_object_arg (G_OBJECT (upmix), "engine", "spectral");
  g_assert_cmpuint (query_latency (upmix), ==, spectral);
  gst_element_set_state (pipeline, GST_STATE_NULL);
}

/* Where upstream has one rate, the answer before caps is exact, and takes one processor for each
 * choice of settings. */
static void
test_latency_before_caps (void)
{
  if (g_test_subprocess ()) {
    query_before_caps ();
    return;
  }
  g_test_trap_subprocess (NULL, 0, G_TEST_SUBPROCESS_DEFAULT);
  g_test_trap_assert_passed ();
  g_test_trap_assert_stderr ("*trying the latency*trying the latency*");
  g_test_trap_assert_stderr_unmatched ("*trying*trying*trying*");
}

static GstPadProbeReturn
refuse_once (GstPad *pad, GstPadProbeInfo *info, gpointer data)
{
  GstFlowReturn *flow = data;

  if (*flow == GST_FLOW_OK)
    return GST_PAD_PROBE_OK;
  gst_buffer_unref (info->data);
  GST_PAD_PROBE_INFO_FLOW_RETURN (info) = *flow;
  *flow = GST_FLOW_OK;
  return GST_PAD_PROBE_HANDLED;
}

/* Downstream refuses the audio that an event drains. */
static void
test_refused_drain (void)
{
  static const struct {
    GstEventType event;
    GstFlowReturn refusal, next_flow;
    gboolean posts_error;
  } cases[] = {
    { GST_EVENT_GAP, GST_FLOW_ERROR, GST_FLOW_ERROR, FALSE },
    { GST_EVENT_CAPS, GST_FLOW_ERROR, GST_FLOW_ERROR, FALSE },
    { GST_EVENT_CAPS, GST_FLOW_NOT_NEGOTIATED, GST_FLOW_OK, FALSE },
    { GST_EVENT_EOS, GST_FLOW_NOT_NEGOTIATED, GST_FLOW_EOS, TRUE },
    { GST_EVENT_EOS, GST_FLOW_FLUSHING, GST_FLOW_EOS, FALSE },
  };
  g_autoptr (Audio) packet = audio_white (RATE, 2, PACKET_FRAMES, 0.05, 1);

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Rig) rig = open_rig ("upmix5", RATE);
    GstFlowReturn refusal = cases[i].refusal;

    push_at (rig, packet, 0, 0);
    gst_pad_add_probe (
        rig->element->srcpads->data, GST_PAD_PROBE_TYPE_BUFFER, refuse_once, &refusal, NULL);
    if (cases[i].event == GST_EVENT_CAPS)
      rig_set_input (rig, GST_AUDIO_FORMAT_S16, RATE, 2);
    else if (cases[i].event == GST_EVENT_GAP)
      rig_send (rig, gst_event_new_gap (PACKET_TIME, 0));
    else
      rig_send (rig, gst_event_new_eos ());
    g_assert_cmpint (refusal, ==, GST_FLOW_OK);

    g_autofree char *error = rig_pop_error (rig);
    g_assert_cmpint (error != NULL, ==, cases[i].posts_error);
    g_assert_cmpint (push_at (rig, packet, PACKET_TIME, 0), ==, cases[i].next_flow);
    if (cases[i].next_flow == GST_FLOW_OK)
      g_assert_true (GST_BUFFER_IS_DISCONT (rig->log->pdata[rig->log->len - 1]));
  }
}

/* As on the way to READY, between the stopping of the two pads. */
static void
test_events_while_stopping (void)
{
  g_autoptr (Rig) rig = rig_new ("upmix5", NULL);
  GstPad *sink = rig->element->sinkpads->data;
  GstSegment segment;

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, 48000, 2);
  gst_segment_init (&segment, GST_FORMAT_TIME);
  g_assert_true (gst_pad_set_active (rig->element->srcpads->data, FALSE));
  g_assert_true (gst_pad_send_event (sink, gst_event_new_segment (&segment)));
}

int
main (int argc, char **argv)
{
  rig_init_tests (&argc, &argv);
  for (size_t i = 0; i < G_N_ELEMENTS (senders); i++) {
    g_autofree char *path = g_strconcat ("/live/follows/", senders[i].name, NULL);
    g_test_add_data_func (path, &senders[i], test_follows);
  }
  g_test_add_func ("/live/events-while-stopping", test_events_while_stopping);
  g_test_add_func ("/live/steps", test_steps);
  g_test_add_func ("/live/verdict-survives-loss", test_verdict_survives_loss);
  g_test_add_func ("/live/latency/never-falls", test_latency_never_falls);
  g_test_add_func ("/live/latency/before-caps", test_latency_before_caps);
  g_test_add_func ("/live/refused-drain", test_refused_drain);
  return g_test_run ();
}
