#include "gst/cli/flow.h"

#include "gst/gststagecaps.h"

enum {
  QUEUED_BUFFERS = 16
};

struct CliFlow {
  GstElement *pipeline;
  GstPad *source, *sink;
  CliSoundFunc take;
  void *take_data;
  unsigned rate_hz;
  StageLayout in, out;
  guint64 frames;
  GThreadPool *taker;  /* of one thread, which keeps the order */
  GAsyncQueue *tokens; /* one for each buffer that may yet be sent to it */
  GError *_Atomic take_error;
};

static GstCaps *
new_caps (const CliFlow *flow, StageLayout layout)
{
  GstCaps *caps = gst_stage_caps_new_layout (layout);

  gst_caps_set_simple (caps, "format", G_TYPE_STRING, GST_AUDIO_NE (F32), "layout", G_TYPE_STRING,
      "interleaved", "rate", G_TYPE_INT, (int) flow->rate_hz, NULL);
  return caps;
}

static void
take_buffer (void *buffer, void *data)
{
  CliFlow *flow = data;
  GError *error = NULL;
  GstMapInfo map;

  if (!flow->take_error && gst_buffer_map (buffer, &map, GST_MAP_READ)) {
    if (!flow->take (flow->take_data, (const float *) map.data,
            map.size / sizeof (float) / flow->out.channels, &error))
      flow->take_error = error;
    gst_buffer_unmap (buffer, &map);
  }
  gst_buffer_unref (buffer);
  g_async_queue_push (flow->tokens, flow);
}

static GstFlowReturn
queue_buffer (GstPad *pad, GstObject *parent, GstBuffer *buffer)
{
  CliFlow *flow = gst_pad_get_element_private (pad);

  g_async_queue_pop (flow->tokens);
  g_thread_pool_push (flow->taker, buffer, NULL);
  return GST_FLOW_OK;
}

static gboolean
drop_event (GstPad *pad, GstObject *parent, GstEvent *event)
{
  gst_event_unref (event);
  return TRUE;
}

CliFlow *
cli_flow_new (
    GstElement *pipeline, unsigned rate_hz, StageLayout out, CliSoundFunc take, void *data)
{
  CliFlow *flow = g_new (CliFlow, 1);

  *flow = (CliFlow){ pipeline, .take = take, .take_data = data, .rate_hz = rate_hz, .out = out };
  flow->tokens = g_async_queue_new ();
  for (int i = 0; i < QUEUED_BUFFERS; i++)
    g_async_queue_push (flow->tokens, flow);
  flow->taker = g_thread_pool_new (take_buffer, flow, 1, TRUE, NULL);

  g_autoptr (GstPad) first = gst_bin_find_unlinked_pad (GST_BIN (pipeline), GST_PAD_SINK);
  g_autoptr (GstPad) last = gst_bin_find_unlinked_pad (GST_BIN (pipeline), GST_PAD_SRC);
  g_autoptr (GstCaps) caps = new_caps (flow, out);
  g_autoptr (GstPadTemplate) template =
      gst_object_ref_sink (gst_pad_template_new ("sink", GST_PAD_SINK, GST_PAD_ALWAYS, caps));
  flow->sink = gst_object_ref_sink (gst_pad_new_from_template (template, "sink"));
  flow->source = gst_object_ref_sink (gst_pad_new ("src", GST_PAD_SRC));
  /* Other people's elements give stereo no mask. */
  GST_PAD_SET_ACCEPT_INTERSECT (flow->sink);
  gst_pad_set_element_private (flow->sink, flow);
  gst_pad_set_chain_function (flow->sink, queue_buffer);
  gst_pad_set_event_function (flow->sink, drop_event);
  gst_pad_set_active (flow->sink, TRUE);
  gst_pad_set_active (flow->source, TRUE);
  gst_pad_link (flow->source, first);
  gst_pad_link (last, flow->sink);
  gst_element_set_state (flow->pipeline, GST_STATE_PLAYING);
  gst_pad_push_event (flow->source, gst_event_new_stream_start ("soundstage"));
  return flow;
}

void
cli_flow_free (CliFlow *flow)
{
  gst_element_set_state (flow->pipeline, GST_STATE_NULL);
  /* Which unlinks them. */
  gst_object_unref (flow->source);
  gst_object_unref (flow->sink);
  if (flow->taker)
    g_thread_pool_free (flow->taker, FALSE, TRUE);
  g_async_queue_unref (flow->tokens);
  if (flow->take_error)
    g_error_free (flow->take_error);
  g_free (flow);
}

static void
announce_layout (CliFlow *flow, StageLayout layout)
{
  g_autoptr (GstCaps) caps = new_caps (flow, layout);
  GstSegment segment;

  flow->in = layout;
  gst_pad_push_event (flow->source, gst_event_new_caps (caps));
  gst_segment_init (&segment, GST_FORMAT_TIME);
  if (flow->frames == 0)
    gst_pad_push_event (flow->source, gst_event_new_segment (&segment));
}

/* It also empties the bus, which nobody else reads. An element fails on a bad model or head. */
static bool
check (CliFlow *flow, GstFlowReturn result, GError **error)
{
  g_autoptr (GstMessage) message =
      gst_bus_pop_filtered (GST_ELEMENT_BUS (flow->pipeline), GST_MESSAGE_ERROR);
  g_autoptr (GError) cause = NULL;

  if (flow->take_error) {
    g_propagate_error (error, g_error_copy (flow->take_error));
    return false;
  }
  if (!message)
    return result == GST_FLOW_OK ||
        cli_fail (error, CLI_EXIT_FAILED, "the elements stopped: %s", gst_flow_get_name (result));
  gst_message_parse_error (message, &cause, NULL);
  return cli_fail (error, CLI_EXIT_INPUT, "%s", cause->message);
}

bool
cli_flow_push (
    CliFlow *flow, const float *samples, size_t frames, StageLayout layout, GError **error)
{
  if (!stage_layout_equal (layout, flow->in))
    announce_layout (flow, layout);

  GstBuffer *buffer = gst_buffer_new_memdup (samples, frames * layout.channels * sizeof (float));
  GST_BUFFER_PTS (buffer) = gst_util_uint64_scale_round (flow->frames, GST_SECOND, flow->rate_hz);
  flow->frames += frames;
  return check (flow, gst_pad_push (flow->source, buffer), error);
}

bool
cli_flow_finish (CliFlow *flow, GError **error)
{
  gst_pad_push_event (flow->source, gst_event_new_eos ());
  g_thread_pool_free (g_steal_pointer (&flow->taker), FALSE, TRUE);
  return check (flow, GST_FLOW_OK, error);
}
