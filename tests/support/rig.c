#include "tests/support/rig.h"

#include <string.h>

void
rig_init_tests (int *argc, char ***argv)
{
  gst_init (argc, argv);
  g_test_init (argc, argv, NULL);
}

static GstPadProbeReturn
log_output (GstPad *pad, GstPadProbeInfo *info, gpointer log)
{
  g_ptr_array_add (log, gst_mini_object_ref (info->data));
  return GST_PAD_PROBE_OK;
}

GPtrArray *
pad_log_new (GstPad *pad)
{
  GPtrArray *log = g_ptr_array_new_with_free_func ((GDestroyNotify) gst_mini_object_unref);
  gst_pad_add_probe (pad, GST_PAD_PROBE_TYPE_DATA_DOWNSTREAM, log_output, log, NULL);
  return log;
}

Rig *
rig_new (const char *description, const char *out_caps)
{
  g_autoptr (GError) error = NULL;
  Rig *rig = g_new0 (Rig, 1);

  rig->element = gst_parse_launch (description, &error);
  g_assert_no_error (error);
  gst_object_ref_sink (rig->element);
  rig->bus = gst_bus_new ();
  gst_element_set_bus (rig->element, rig->bus);
  rig->harness = gst_harness_new_with_element (rig->element, "sink", "src");
  gst_harness_set_drop_buffers (rig->harness, TRUE);
  rig->log = pad_log_new (rig->harness->sinkpad);
  if (out_caps)
    gst_harness_set_sink_caps_str (rig->harness, out_caps);
  return rig;
}

void
rig_free (Rig *rig)
{
  gst_harness_teardown (rig->harness);
  gst_bus_set_flushing (rig->bus, TRUE);
  gst_object_unref (rig->bus);
  gst_object_unref (rig->element);
  g_ptr_array_unref (rig->log);
  g_free (rig);
}

static GstClockTime
next_time (const Rig *rig)
{
  if (!GST_CLOCK_TIME_IS_VALID (rig->start))
    return GST_CLOCK_TIME_NONE;
  return rig->start + gst_util_uint64_scale_int (rig->frames, GST_SECOND, rig->in.rate);
}

void
rig_restart_at (Rig *rig, GstClockTime time)
{
  rig->start = time;
  rig->frames = 0;
}

void
rig_set_input (Rig *rig, GstAudioFormat format, unsigned rate_hz, unsigned channels)
{
  gboolean first = rig->in.rate == 0;

  if (!first)
    rig_restart_at (rig, next_time (rig));
  gst_audio_info_set_format (&rig->in, format, (gint) rate_hz, (gint) channels, NULL);
  g_autoptr (GstCaps) caps = gst_audio_info_to_caps (&rig->in);
  gst_harness_push_event (rig->harness, gst_event_new_caps (caps));
  if (first) {
    GstSegment segment;
    gst_segment_init (&segment, GST_FORMAT_TIME);
    gst_harness_push_event (rig->harness, gst_event_new_segment (&segment));
  }
}

GstBuffer *
audio_to_buffer (const Audio *audio, GstAudioFormat format)
{
  const GstAudioFormatInfo *info = gst_audio_format_get_info (format);
  gsize count = audio->frames * audio->channels, bytes = count * info->width / 8;
  g_autofree float *samples = audio_interleave (audio);

  if (count == 0)
    return gst_buffer_new ();
  if (format == GST_AUDIO_FORMAT_F32)
    return gst_buffer_new_wrapped (g_steal_pointer (&samples), bytes);

  g_autofree double *doubles = g_new (double, count);
  g_autofree gint32 *integers = g_new (gint32, count);
  for (gsize i = 0; i < count; i++) {
    doubles[i] = samples[i];
    integers[i] = (gint32) CLAMP (doubles[i] * 0x1p31, G_MININT32, G_MAXINT32);
  }
  gpointer packed = g_malloc (bytes);
  info->pack_func (info, 0, GST_AUDIO_FORMAT_INFO_IS_FLOAT (info) ? (gpointer) doubles : integers,
      packed, (gint) count);
  return gst_buffer_new_wrapped (packed, bytes);
}

Audio *
audio_from_buffer (GstBuffer *buffer, const GstAudioInfo *info)
{
  gsize frames = gst_buffer_get_size (buffer) / info->bpf, count = frames * info->channels;
  g_autofree gpointer packed = g_malloc (frames * info->bpf + 1);

  gst_buffer_extract (buffer, 0, packed, frames * info->bpf);
  /* GStreamer's own F32 unpacker leaves the thread flushing denormals, which would hide them. */
  if (GST_AUDIO_INFO_FORMAT (info) == GST_AUDIO_FORMAT_F32)
    return audio_from_interleaved (info->rate, info->channels, frames, packed);

  Audio *audio = audio_new (info->rate, info->channels, frames);
  g_autofree double *doubles = g_new (double, count + 1);
  g_autofree gint32 *integers = g_new (gint32, count + 1);
  gboolean is_float = GST_AUDIO_INFO_IS_FLOAT (info);
  info->finfo->unpack_func (info->finfo, GST_AUDIO_PACK_FLAG_TRUNCATE_RANGE,
      is_float ? (gpointer) doubles : integers, packed, (gint) count);
  for (gint c = 0; c < info->channels; c++)
    for (gsize i = 0, s = c; i < frames; i++, s += info->channels)
      audio->planes[c][i] = (float) (is_float ? doubles[s] : integers[s] * 0x1p-31);
  return audio;
}

void
rig_set_layout (Rig *rig, unsigned rate_hz, guint64 mask)
{
  GstAudioChannelPosition positions[64];
  gint channels = MAX (__builtin_popcountll (mask), 1);

  g_assert_true (gst_audio_channel_positions_from_mask (channels, mask, positions));
  gst_audio_info_set_format (&rig->in, GST_AUDIO_FORMAT_F32, (gint) rate_hz, channels, positions);
  gst_harness_set_src_caps (rig->harness, gst_audio_info_to_caps (&rig->in));
}

GstBuffer *
rig_next_buffer (Rig *rig, const Audio *audio)
{
  GstBuffer *buffer = audio_to_buffer (audio, GST_AUDIO_INFO_FORMAT (&rig->in));

  GST_BUFFER_PTS (buffer) = next_time (rig);
  rig->frames += audio->frames;
  if (GST_BUFFER_PTS_IS_VALID (buffer))
    GST_BUFFER_DURATION (buffer) = next_time (rig) - GST_BUFFER_PTS (buffer);
  return buffer;
}

void
rig_push (Rig *rig, const Audio *audio, size_t buffer_frames)
{
  for (size_t at = 0; at < audio->frames; at += buffer_frames) {
    g_autoptr (Audio) part = audio_slice (audio, at, MIN (buffer_frames, audio->frames - at));
    GstFlowReturn flow = gst_harness_push (rig->harness, rig_next_buffer (rig, part));
    if (flow != GST_FLOW_OK)
      g_error ("%s: %s", gst_flow_get_name (flow), rig_pop_error (rig));
  }
}

void
rig_send (Rig *rig, GstEvent *event)
{
  g_assert_true (gst_harness_push_event (rig->harness, event));
}

void
rig_flush (Rig *rig)
{
  rig_send (rig, gst_event_new_flush_start ());
  rig_send (rig, gst_event_new_flush_stop (TRUE));
}

Audio *
pad_log_audio (const GPtrArray *log)
{
  g_autoptr (GPtrArray) parts = g_ptr_array_new_with_free_func ((GDestroyNotify) audio_free);
  GstAudioInfo info = { 0 };
  size_t frames = 0;

  for (guint i = 0; i < log->len; i++) {
    gpointer item = log->pdata[i];
    GstCaps *caps;
    if (GST_IS_BUFFER (item)) {
      g_assert_nonnull (info.finfo);
      Audio *part = audio_from_buffer (item, &info);
      frames += part->frames;
      g_ptr_array_add (parts, part);
    } else if (GST_EVENT_TYPE (item) == GST_EVENT_CAPS) {
      gst_event_parse_caps (item, &caps);
      g_assert_true (gst_audio_info_from_caps (&info, caps));
    }
  }

  Audio *whole = audio_new (info.rate, info.channels, frames);
  for (size_t i = 0, at = 0; i < parts->len; i++) {
    const Audio *part = parts->pdata[i];
    g_assert_cmpuint (part->channels, ==, whole->channels);
    for (unsigned c = 0; c < part->channels; c++)
      memcpy (whole->planes[c] + at, part->planes[c], part->frames * sizeof (float));
    at += part->frames;
  }
  return whole;
}

Audio *
rig_output (const Rig *rig)
{
  return pad_log_audio (rig->log);
}

Audio *
rig_finish (Rig *rig)
{
  rig_send (rig, gst_event_new_eos ());
  return rig_output (rig);
}

Audio *
rig_render (Rig *rig, const Audio *in)
{
  rig_set_input (rig, GST_AUDIO_FORMAT_F32, in->rate_hz, in->channels);
  rig_push (rig, in, 4096);
  return rig_finish (rig);
}

GstClockTime
rig_latency (Rig *rig)
{
  gst_harness_set_upstream_latency (rig->harness, 0);
  return gst_harness_query_latency (rig->harness);
}

char *
rig_pop_warnings (Rig *rig)
{
  GString *lines = g_string_new (NULL);

  for (GstMessage *message; (message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_WARNING));) {
    g_autoptr (GError) warning = NULL;

    gst_message_parse_warning (message, &warning, NULL);
    g_string_append_printf (lines, "%s\n", warning->message);
    gst_message_unref (message);
  }
  return g_string_free (lines, FALSE);
}

char *
rig_pop_error (Rig *rig)
{
  g_autoptr (GstMessage) message = gst_bus_pop_filtered (rig->bus, GST_MESSAGE_ERROR);
  g_autoptr (GError) error = NULL;

  if (!message)
    return NULL;
  gst_message_parse_error (message, &error, NULL);
  return g_strdup (error->message);
}

Audio *
render (const char *description, const char *out_caps, const Audio *in)
{
  g_autoptr (Rig) rig = rig_new (description, out_caps);
  return rig_render (rig, in);
}

void
play_to_end (GstElement *pipeline)
{
  gst_element_set_state (pipeline, GST_STATE_PLAYING);
  g_autoptr (GstMessage) end = gst_bus_timed_pop_filtered (
      GST_ELEMENT_BUS (pipeline), 600 * GST_SECOND, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);

  g_assert_nonnull (end);
  if (GST_MESSAGE_TYPE (end) == GST_MESSAGE_ERROR)
    g_error ("%s", gst_structure_to_string (gst_message_get_structure (end)));
}

GstClockTime
element_latency (const char *description, unsigned rate_hz, unsigned channels)
{
  g_autoptr (Rig) rig = rig_new (description, NULL);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, rate_hz, channels);
  return rig_latency (rig);
}

void
rig_assert_refuses (Rig *rig, const char *path, const char *cause)
{
  g_autoptr (Audio) mono = audio_new (48000, 1, 1024);

  rig_set_input (rig, GST_AUDIO_FORMAT_F32, mono->rate_hz, 1);
  g_assert_cmpint (gst_harness_push (rig->harness, rig_next_buffer (rig, mono)), <, GST_FLOW_EOS);
  g_assert_cmpuint (gst_harness_buffers_received (rig->harness), ==, 0);

  g_autofree char *message = rig_pop_error (rig);
  if (!message || !strstr (message, cause) || (path && !strstr (message, path)))
    g_error ("'%s' does not name the file and '%s'", message, cause);
  g_assert_null (rig_pop_error (rig));
}
