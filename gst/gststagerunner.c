#include "gst/gststagerunner.h"

#include "dsp/error.h"

GST_DEBUG_CATEGORY_EXTERN (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

void
gst_stage_runner_init (GstStageRunner *self, GstStageFilter *element, GstStageSettings *settings,
    GstStageLatency *latency)
{
  *self = (GstStageRunner){ .element = element, .settings = settings, .latency = latency };
  stage_settings_init (&self->applied, settings->values.table);
  gst_stage_timeline_init (&self->timeline, GST_BASE_TRANSFORM (element));
}

void
gst_stage_runner_clear (GstStageRunner *self)
{
  stage_settings_clear (&self->applied);
}

static void
post_build_error (GstStageRunner *self, const GError *error)
{
  GstResourceError code = GST_RESOURCE_ERROR_READ;

  if (g_error_matches (error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
    code = GST_RESOURCE_ERROR_NOT_FOUND;
  else if (g_error_matches (error, STAGE_ERROR, STAGE_ERROR_SETTINGS))
    code = GST_RESOURCE_ERROR_SETTINGS;
  gst_element_message_full (GST_ELEMENT (self->element), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR,
      code, g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

static gboolean
needs_rebuild (GstStageRunner *self)
{
  GST_OBJECT_LOCK (self->element);
  gboolean needed = self->settings->needs_rebuild;
  GST_OBJECT_UNLOCK (self->element);
  return needed || !self->stream || stage_stream_processor (self->stream)->outgrown;
}

static void
apply_live_settings (GstStageRunner *self)
{
  GST_OBJECT_LOCK (self->element);
  gboolean applies = self->settings->changed && !self->settings->needs_rebuild;
  guint64 by_hand = self->settings->by_hand;
  if (applies) {
    stage_settings_copy (&self->applied, &self->settings->values, FALSE);
    self->settings->changed = FALSE;
  }
  GST_OBJECT_UNLOCK (self->element);

  if (applies) {
    stage_stream_configure (self->stream, self->applied.values, self->applied.switches);
    gst_stage_warn_of_idle (&self->warnings, self->element, &self->applied, by_hand, self->format);
  }
}

static GstBuffer *
map_new_output (GstStageRunner *self, gsize frames, GstMapInfo *map)
{
  gsize bytes = frames * self->timeline.out_frame_bytes;
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, bytes, NULL);

  if (buffer && gst_buffer_map (buffer, map, GST_MAP_WRITE))
    return buffer;

  gst_clear_buffer (&buffer);
  GST_ELEMENT_ERROR (self->element, RESOURCE, FAILED,
      ("Could not allocate a buffer of %" G_GSIZE_FORMAT " frames.", frames), (NULL));
  return NULL;
}

static GstFlowReturn
push_output (GstStageRunner *self, GstBuffer *buffer, GstMapInfo *map, gsize frames)
{
  GstStageTimeline *timeline = &self->timeline;

  gst_buffer_unmap (buffer, map);
  gst_buffer_set_size (buffer, (gssize) (frames * timeline->out_frame_bytes));
  return gst_stage_timeline_push (timeline, buffer);
}

static gsize
in_frame_bytes (const GstStageRunner *self)
{
  return self->format.in.channels * stage_pcm_bytes (self->pcm);
}

/* Takes new settings where the stream allows it, and returns how many of `frames` to feed before
 * asking again. `padding` is what a drain has fed since the input ended. */
static gsize
follow_settings (GstStageRunner *self, gsize frames, gsize padding)
{
  gsize to_control = stage_stream_frames_to_control (self->stream);

  if (to_control > 0)
    return MIN (frames, to_control);

  if (gst_object_has_active_control_bindings (GST_OBJECT (self->element))) {
    /* Settings act on the audio that is about to come out, not on what goes in. */
    gint64 ahead = (gint64) padding - (gint64) stage_stream_delay_frames (self->stream);
    gst_object_sync_values (
        GST_OBJECT (self->element), gst_stage_timeline_stream_time (&self->timeline, ahead));
    frames = MIN (frames, STAGE_CHUNK_FRAMES);
  }
  apply_live_settings (self);
  return frames;
}

/* `in` is NULL for silence. Goes on from `done` to the end, or to a control point at which
 * a new stream is to take over. Returns the number of frames written. */
static gsize
process (GstStageRunner *self, const guint8 *in, gsize frames, gsize *done, guint8 *out)
{
  gboolean reports = gst_stage_reports_wanted (self->element);
  gsize written = 0;

  for (gsize run; *done < frames; *done += run) {
    run = follow_settings (self, frames - *done, 0);
    if (stage_stream_frames_to_control (self->stream) == 0) {
      /* One change waits for the fade of the one before. */
      if (!stage_stream_free_old (self->stream))
        run = MIN (run, STAGE_CHUNK_FRAMES);
      else if (needs_rebuild (self))
        break;
    }
    if (reports)
      run = MIN (run, STAGE_CHUNK_FRAMES);
    written += stage_stream_write (self->stream, in ? in + *done * in_frame_bytes (self) : NULL,
        run, out + written * self->timeline.out_frame_bytes);
    gst_stage_timeline_count_input (&self->timeline, run);
    if (reports)
      gst_stage_reports_follow (&self->reports, self->element,
          stage_stream_processor (self->stream),
          gst_stage_timeline_stream_time (&self->timeline, 0));
  }
  gst_stage_warn_of_input (
      &self->warnings, self->element, stage_stream_processor (self->stream)->hint);
  return written;
}

static GstFlowReturn
drain (GstStageRunner *self)
{
  gsize held = self->stream ? stage_stream_held_frames (self->stream) : 0;
  GstMapInfo map;

  if (held == 0)
    return GST_FLOW_OK;
  GST_DEBUG_OBJECT (self->element, "draining %" G_GSIZE_FORMAT " frames", held);
  GstBuffer *tail = map_new_output (self, held, &map);
  if (!tail) {
    stage_stream_reset (self->stream);
    return GST_FLOW_ERROR;
  }

  for (gsize written = 0, padding = 0, run; written < held; padding += run) {
    run = follow_settings (self, STAGE_CHUNK_FRAMES, padding);
    written +=
        stage_stream_pad (self->stream, run, map.data + written * self->timeline.out_frame_bytes);
  }
  stage_stream_reset (self->stream);
  return push_output (self, tail, &map, held);
}

/* An event cannot return a flow. Flushing, EOS and an unlinked pad show again on the next push if
 * they still hold, and so does a refusal of the caps, unless new ones have put it right. */
GstFlowReturn
gst_stage_runner_drain_for_event (GstStageRunner *self)
{
  GstFlowReturn flow = drain (self);

  if (flow != GST_FLOW_OK) {
    GST_INFO_OBJECT (self->element, "the held audio was not taken: %s", gst_flow_get_name (flow));
    self->timeline.discont = TRUE;
  }
  if (flow <= GST_FLOW_ERROR)
    self->drain_error = flow;
  return flow;
}

/* The new stream takes over any audio that the old one holds. */
static gboolean
build_stream (GstStageRunner *self)
{
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self->element);
  /* Refused caps are sent again and again, and one error is enough. */
  gboolean retries = self->refused && !self->settings->needs_rebuild;
  guint64 by_hand = self->settings->by_hand;
  stage_settings_copy (&self->applied, &self->settings->values, TRUE);
  self->settings->needs_rebuild = FALSE;
  GST_OBJECT_UNLOCK (self->element);

  /* The old stream goes last, so that a model they share stays loaded. */
  StageStream *old = self->stream;
  StageStream *fresh =
      stage_stream_new_switched (GST_STAGE_FILTER_GET_CLASS (self->element)->algorithm,
          &self->format, self->pcm, self->applied.values, self->applied.switches, &error);
  if (!fresh)
    drain (self);
  if (fresh && old && stage_stream_held_frames (old) > 0)
    stage_stream_take_over (fresh, old);
  else
    stage_stream_free (old);
  self->stream = fresh;
  self->refused = !fresh;
  self->warnings.checked = 0;
  if (fresh) {
    gst_stage_latency_announce (self->latency, fresh, self->format.rate_hz, self->audio_flows);
    gst_stage_warn_of_idle (&self->warnings, self->element, &self->applied, by_hand, self->format);
  } else if (!retries) {
    post_build_error (self, error);
  }
  return !self->refused;
}

static void
locate (GstStageRunner *self)
{
  GstClockTime time = gst_stage_timeline_stream_time (&self->timeline, 0);

  stage_stream_locate (self->stream, (double) time / GST_SECOND, self->timeline.in.backwards);
}

static GstFlowReturn
process_and_push (GstStageRunner *self, const guint8 *in, gsize frames)
{
  GstMapInfo out;

  for (gsize done = 0;; locate (self)) {
    GstBuffer *output =
        map_new_output (self, stage_stream_most_written_frames (self->stream, frames - done), &out);
    if (!output)
      return GST_FLOW_ERROR;

    GstFlowReturn flow =
        push_output (self, output, &out, process (self, in, frames, &done, out.data));
    if (flow != GST_FLOW_OK || done == frames)
      return flow;
    if (!build_stream (self))
      return GST_FLOW_ERROR;
  }
}

/* Drains, rebuilds and follows a new time, as far as this buffer calls for it. */
static GstFlowReturn
prepare_for (GstStageRunner *self, GstBuffer *buffer, gsize frames)
{
  GstStageTimeline *timeline = &self->timeline;
  gboolean continues = gst_stage_timeline_follow (timeline, buffer, frames);

  if (!continues) {
    GstFlowReturn flow = drain (self);
    if (flow != GST_FLOW_OK)
      return flow;
  }
  gboolean starts = !self->stream || stage_stream_held_frames (self->stream) == 0;
  if (starts && needs_rebuild (self) && !build_stream (self))
    return GST_FLOW_ERROR;
  if (starts && timeline->same_programme)
    stage_stream_carry_on (self->stream);
  else if (!starts && !timeline->same_programme)
    stage_stream_join (self->stream);
  self->audio_flows = TRUE;
  if (gst_stage_timeline_begin_buffer (timeline, buffer, frames, continues) || starts)
    locate (self);
  return GST_FLOW_OK;
}

GstFlowReturn
gst_stage_runner_chain (GstStageRunner *self, GstBuffer *buffer)
{
  g_autoptr (GstBuffer) input = buffer;
  GstMapInfo in;

  if (self->format.rate_hz == 0)
    return GST_FLOW_NOT_NEGOTIATED;
  if (self->drain_error != GST_FLOW_OK)
    return self->drain_error;

  gsize bytes = gst_buffer_get_size (input), frames = bytes / in_frame_bytes (self);
  if (bytes % in_frame_bytes (self) != 0) {
    GST_ELEMENT_ERROR (self->element, STREAM, FORMAT,
        ("A buffer of %" G_GSIZE_FORMAT " bytes holds a partial frame: frames are %" G_GSIZE_FORMAT
         " bytes.",
            bytes, in_frame_bytes (self)),
        (NULL));
    return GST_FLOW_ERROR;
  }

  GstFlowReturn flow = prepare_for (self, input, frames);
  if (flow != GST_FLOW_OK || frames == 0)
    return flow;

  if (self->timeline.in.backwards) {
    input = gst_buffer_make_writable (input);
    gst_stage_reverse_frames (input, in_frame_bytes (self));
  }
  if (!gst_buffer_map (input, &in, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self->element, RESOURCE, READ, ("Could not map an input buffer."), (NULL));
    return GST_FLOW_ERROR;
  }
  gboolean silent = GST_BUFFER_FLAG_IS_SET (input, GST_BUFFER_FLAG_GAP);
  flow = process_and_push (self, silent ? NULL : in.data, frames);
  gst_buffer_unmap (input, &in);
  return flow;
}

static gboolean
is_same_format (const StageFormat *a, const StageFormat *b)
{
  return a->rate_hz == b->rate_hz && stage_layout_equal (a->in, b->in) &&
      stage_layout_equal (a->out, b->out);
}

gboolean
gst_stage_runner_set_format (GstStageRunner *self, StageFormat format, StagePcm pcm)
{
  /* Caps can differ in what means nothing here, such as a mask that was implied before. */
  if (self->stream && pcm == self->pcm && is_same_format (&format, &self->format))
    return TRUE;

  gst_stage_runner_drain_for_event (self);
  self->format = format;
  self->pcm = pcm;
  gst_stage_timeline_set_format (
      &self->timeline, format.rate_hz, format.out.channels * stage_pcm_bytes (pcm));
  return build_stream (self);
}

void
gst_stage_runner_flush (GstStageRunner *self)
{
  if (self->stream)
    stage_stream_reset (self->stream);
  gst_stage_timeline_flush (&self->timeline);
  self->drain_error = GST_FLOW_OK;
}

void
gst_stage_runner_stop (GstStageRunner *self)
{
  g_clear_pointer (&self->stream, stage_stream_free);
  self->refused = self->audio_flows = FALSE;
  self->warnings = (GstStageWarnings){ 0 };
  self->drain_error = GST_FLOW_OK;
  self->format = (StageFormat){ 0 };
  gst_stage_timeline_clear (&self->timeline);
  gst_stage_reports_clear (&self->reports, self->element);
}
