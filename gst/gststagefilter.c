#include "gst/gststagefilter.h"

#include "dsp/error.h"
#include "gst/gststagelatency.h"
#include "gst/gststagepresets.h"
#include "gst/gststagereports.h"
#include "gst/gststagetimeline.h"
#include "gst/gststagewarnings.h"

GST_DEBUG_CATEGORY (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

typedef struct {
  /* Under the object lock. */
  GstStageSettings settings;
  GstStageLatency latency;

  /* Under the stream lock. */
  StageSettings applied;
  GstStageWarnings warnings;
  StageStream *stream;
  gboolean refused;          /* the last stream could not be built, and the error is out */
  gboolean audio_flows;      /* a buffer has come since the start */
  GstFlowReturn drain_error; /* of a drain for an event, to be returned for the next buffer */
  StageFormat format;
  StagePcm pcm;
  GstStageReports reports;
  GstStageTimeline timeline;
} GstStageFilterPrivate;

G_DEFINE_ABSTRACT_TYPE_WITH_CODE (GstStageFilter, gst_stage_filter, GST_TYPE_BASE_TRANSFORM,
    G_ADD_PRIVATE (GstStageFilter) G_IMPLEMENT_INTERFACE (GST_TYPE_PRESET, gst_stage_presets_init))

#define BASE_CLASS GST_BASE_TRANSFORM_CLASS (gst_stage_filter_parent_class)

static GstStageFilterPrivate *
get_private (gpointer self)
{
  return gst_stage_filter_get_instance_private (self);
}

GstStageSettings *
gst_stage_filter_get_settings (GstStageFilter *self)
{
  return &get_private (self)->settings;
}

static void
post_build_error (GstBaseTransform *self, const GError *error)
{
  GstResourceError code = GST_RESOURCE_ERROR_READ;

  if (g_error_matches (error, G_FILE_ERROR, G_FILE_ERROR_NOENT))
    code = GST_RESOURCE_ERROR_NOT_FOUND;
  else if (g_error_matches (error, STAGE_ERROR, STAGE_ERROR_SETTINGS))
    code = GST_RESOURCE_ERROR_SETTINGS;
  gst_element_message_full (GST_ELEMENT (self), GST_MESSAGE_ERROR, GST_RESOURCE_ERROR, code,
      g_strdup (error->message), NULL, __FILE__, GST_FUNCTION, __LINE__);
}

static gboolean
needs_rebuild (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);

  GST_OBJECT_LOCK (self);
  gboolean needed = priv->settings.needs_rebuild;
  GST_OBJECT_UNLOCK (self);
  return needed || !priv->stream || stage_stream_processor (priv->stream)->outgrown;
}

static void
apply_live_settings (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);

  GST_OBJECT_LOCK (self);
  gboolean applies = priv->settings.changed && !priv->settings.needs_rebuild;
  guint64 by_hand = priv->settings.by_hand;
  if (applies) {
    stage_settings_copy (&priv->applied, &priv->settings.values, FALSE);
    priv->settings.changed = FALSE;
  }
  GST_OBJECT_UNLOCK (self);

  if (applies) {
    stage_stream_configure (priv->stream, priv->applied.values, priv->applied.switches);
    gst_stage_warn_of_idle (&priv->warnings, self, &priv->applied, by_hand, priv->format);
  }
}

static GstBuffer *
map_new_output (GstBaseTransform *self, gsize frames, GstMapInfo *map)
{
  gsize bytes = frames * get_private (self)->timeline.out_frame_bytes;
  GstBuffer *buffer = gst_buffer_new_allocate (NULL, bytes, NULL);

  if (buffer && gst_buffer_map (buffer, map, GST_MAP_WRITE))
    return buffer;

  gst_clear_buffer (&buffer);
  GST_ELEMENT_ERROR (self, RESOURCE, FAILED,
      ("Could not allocate a buffer of %" G_GSIZE_FORMAT " frames.", frames), (NULL));
  return NULL;
}

static GstFlowReturn
push_output (GstBaseTransform *self, GstBuffer *buffer, GstMapInfo *map, gsize frames)
{
  GstStageTimeline *timeline = &get_private (self)->timeline;

  gst_buffer_unmap (buffer, map);
  gst_buffer_set_size (buffer, (gssize) (frames * timeline->out_frame_bytes));
  return gst_stage_timeline_push (timeline, buffer);
}

static gsize
in_frame_bytes (const GstStageFilterPrivate *priv)
{
  return priv->format.in.channels * stage_pcm_bytes (priv->pcm);
}

/* Takes new settings where the stream allows it, and returns how many of `frames` to feed before
 * asking again. `padding` is what a drain has fed since the input ended. */
static gsize
follow_settings (GstBaseTransform *self, gsize frames, gsize padding)
{
  GstStageFilterPrivate *priv = get_private (self);
  gsize to_control = stage_stream_frames_to_control (priv->stream);

  if (to_control > 0)
    return MIN (frames, to_control);

  if (gst_object_has_active_control_bindings (GST_OBJECT (self))) {
    /* Settings act on the audio that is about to come out, not on what goes in. */
    gint64 ahead = (gint64) padding - (gint64) stage_stream_delay_frames (priv->stream);
    gst_object_sync_values (
        GST_OBJECT (self), gst_stage_timeline_stream_time (&priv->timeline, ahead));
    frames = MIN (frames, STAGE_CHUNK_FRAMES);
  }
  apply_live_settings (self);
  return frames;
}

/* `in` is NULL for silence. Goes on from `done` to the end, or to a control point at which
 * a new stream is to take over. Returns the number of frames written. */
static gsize
process (GstBaseTransform *self, const guint8 *in, gsize frames, gsize *done, guint8 *out)
{
  GstStageFilterPrivate *priv = get_private (self);
  gboolean reports = gst_stage_reports_wanted (GST_STAGE_FILTER (self));
  gsize written = 0;

  for (gsize run; *done < frames; *done += run) {
    run = follow_settings (self, frames - *done, 0);
    if (stage_stream_frames_to_control (priv->stream) == 0) {
      /* One change waits for the fade of the one before. */
      if (!stage_stream_free_old (priv->stream))
        run = MIN (run, STAGE_CHUNK_FRAMES);
      else if (needs_rebuild (self))
        break;
    }
    if (reports)
      run = MIN (run, STAGE_CHUNK_FRAMES);
    written += stage_stream_write (priv->stream, in ? in + *done * in_frame_bytes (priv) : NULL,
        run, out + written * priv->timeline.out_frame_bytes);
    gst_stage_timeline_count_input (&priv->timeline, run);
    if (reports)
      gst_stage_reports_follow (&priv->reports, GST_STAGE_FILTER (self),
          stage_stream_processor (priv->stream),
          gst_stage_timeline_stream_time (&priv->timeline, 0));
  }
  gst_stage_warn_of_input (&priv->warnings, self, stage_stream_processor (priv->stream)->hint);
  return written;
}

static GstFlowReturn
drain (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);
  gsize held = priv->stream ? stage_stream_held_frames (priv->stream) : 0;
  GstMapInfo map;

  if (held == 0)
    return GST_FLOW_OK;
  GST_DEBUG_OBJECT (self, "draining %" G_GSIZE_FORMAT " frames", held);
  GstBuffer *tail = map_new_output (self, held, &map);
  if (!tail) {
    stage_stream_reset (priv->stream);
    return GST_FLOW_ERROR;
  }

  for (gsize written = 0, padding = 0, run; written < held; padding += run) {
    run = follow_settings (self, STAGE_CHUNK_FRAMES, padding);
    written +=
        stage_stream_pad (priv->stream, run, map.data + written * priv->timeline.out_frame_bytes);
  }
  stage_stream_reset (priv->stream);
  return push_output (self, tail, &map, held);
}

/* An event cannot return a flow. Flushing, EOS and an unlinked pad show again on the next push if
 * they still hold, and so does a refusal of the caps, unless new ones have put it right. */
static GstFlowReturn
drain_for_event (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);
  GstFlowReturn flow = drain (self);

  if (flow != GST_FLOW_OK) {
    GST_INFO_OBJECT (self, "the held audio was not taken: %s", gst_flow_get_name (flow));
    priv->timeline.discont = TRUE;
  }
  if (flow <= GST_FLOW_ERROR)
    priv->drain_error = flow;
  return flow;
}

/* The new stream takes over any audio that the old one holds. */
static gboolean
build_stream (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);
  g_autoptr (GError) error = NULL;

  GST_OBJECT_LOCK (self);
  /* Refused caps are sent again and again, and one error is enough. */
  gboolean retries = priv->refused && !priv->settings.needs_rebuild;
  guint64 by_hand = priv->settings.by_hand;
  stage_settings_copy (&priv->applied, &priv->settings.values, TRUE);
  priv->settings.needs_rebuild = FALSE;
  GST_OBJECT_UNLOCK (self);

  /* The old stream goes last, so that a model they share stays loaded. */
  StageStream *old = priv->stream;
  StageStream *fresh = stage_stream_new_switched (GST_STAGE_FILTER_GET_CLASS (self)->algorithm,
      &priv->format, priv->pcm, priv->applied.values, priv->applied.switches, &error);
  if (!fresh)
    drain (self);
  if (fresh && old && stage_stream_held_frames (old) > 0)
    stage_stream_take_over (fresh, old);
  else
    stage_stream_free (old);
  priv->stream = fresh;
  priv->refused = !fresh;
  priv->warnings.checked = 0;
  if (fresh) {
    gst_stage_latency_announce (&priv->latency, fresh, priv->format.rate_hz, priv->audio_flows);
    gst_stage_warn_of_idle (&priv->warnings, self, &priv->applied, by_hand, priv->format);
  } else if (!retries) {
    post_build_error (self, error);
  }
  return !priv->refused;
}

static void
locate (GstStageFilterPrivate *priv)
{
  GstClockTime time = gst_stage_timeline_stream_time (&priv->timeline, 0);

  stage_stream_locate (priv->stream, (double) time / GST_SECOND, priv->timeline.in.backwards);
}

static GstFlowReturn
process_and_push (GstBaseTransform *self, const guint8 *in, gsize frames)
{
  GstStageFilterPrivate *priv = get_private (self);
  GstMapInfo out;

  for (gsize done = 0;; locate (priv)) {
    GstBuffer *output =
        map_new_output (self, stage_stream_most_written_frames (priv->stream, frames - done), &out);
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
prepare_for (GstBaseTransform *self, GstBuffer *buffer, gsize frames)
{
  GstStageFilterPrivate *priv = get_private (self);
  GstStageTimeline *timeline = &priv->timeline;
  gboolean continues = gst_stage_timeline_follow (timeline, buffer, frames);

  if (!continues) {
    GstFlowReturn flow = drain (self);
    if (flow != GST_FLOW_OK)
      return flow;
  }
  gboolean starts = !priv->stream || stage_stream_held_frames (priv->stream) == 0;
  if (starts && needs_rebuild (self) && !build_stream (self))
    return GST_FLOW_ERROR;
  if (starts && timeline->same_programme)
    stage_stream_carry_on (priv->stream);
  else if (!starts && !timeline->same_programme)
    stage_stream_join (priv->stream);
  priv->audio_flows = TRUE;
  if (gst_stage_timeline_begin_buffer (timeline, buffer, frames, continues) || starts)
    locate (priv);
  return GST_FLOW_OK;
}

/* Pushes its output itself and returns none: the base class would put the input's DISCONT flag on
 * whatever came out next, which is older audio. */
static GstFlowReturn
gst_stage_filter_generate_output (GstBaseTransform *self, GstBuffer **none)
{
  GstStageFilterPrivate *priv = get_private (self);
  g_autoptr (GstBuffer) input = g_steal_pointer (&self->queued_buf);
  GstMapInfo in;

  if (!input)
    return GST_FLOW_OK;
  if (priv->format.rate_hz == 0)
    return GST_FLOW_NOT_NEGOTIATED;
  if (priv->drain_error != GST_FLOW_OK)
    return priv->drain_error;

  gsize bytes = gst_buffer_get_size (input), frames = bytes / in_frame_bytes (priv);
  if (bytes % in_frame_bytes (priv) != 0) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("A buffer of %" G_GSIZE_FORMAT " bytes holds a partial frame: frames are %" G_GSIZE_FORMAT
         " bytes.",
            bytes, in_frame_bytes (priv)),
        (NULL));
    return GST_FLOW_ERROR;
  }

  GstFlowReturn flow = prepare_for (self, input, frames);
  if (flow != GST_FLOW_OK || frames == 0)
    return flow;

  if (priv->timeline.in.backwards) {
    input = gst_buffer_make_writable (input);
    gst_stage_reverse_frames (input, in_frame_bytes (priv));
  }
  if (!gst_buffer_map (input, &in, GST_MAP_READ)) {
    GST_ELEMENT_ERROR (self, RESOURCE, READ, ("Could not map an input buffer."), (NULL));
    return GST_FLOW_ERROR;
  }
  gboolean silent = GST_BUFFER_FLAG_IS_SET (input, GST_BUFFER_FLAG_GAP);
  flow = process_and_push (self, silent ? NULL : in.data, frames);
  gst_buffer_unmap (input, &in);
  return flow;
}

static gboolean
handle_event (GstBaseTransform *self, GstEvent *event)
{
  GstStageFilterPrivate *priv = get_private (self);
  GstFlowReturn flow;
  gboolean forwarded;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_STOP:
      forwarded = BASE_CLASS->sink_event (self, event);
      if (priv->stream)
        stage_stream_reset (priv->stream);
      gst_stage_timeline_flush (&priv->timeline);
      priv->drain_error = GST_FLOW_OK;
      return forwarded;
    case GST_EVENT_CAPS:
      return BASE_CLASS->sink_event (self, event);
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      /* No buffer may follow, so upstream would never learn that the end is missing. */
      flow = drain_for_event (self);
      if (flow <= GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR (self, flow);
      break;
    case GST_EVENT_GAP:
      drain_for_event (self);
      break;
    default:
      break;
  }
  if (!GST_EVENT_IS_SERIALIZED (event))
    return BASE_CLASS->sink_event (self, event);
  return gst_stage_timeline_send_event (&priv->timeline, event);
}

/* On the way to READY the source pad stops first. An event that fails for that reason would be a
 * flow error to upstream, whereas its next buffer is rightly told that we are flushing. */
static gboolean
gst_stage_filter_sink_event (GstBaseTransform *self, GstEvent *event)
{
  if (handle_event (self, event))
    return TRUE;

  GST_OBJECT_LOCK (self->srcpad);
  gboolean stopping = !GST_PAD_IS_ACTIVE (self->srcpad);
  GST_OBJECT_UNLOCK (self->srcpad);
  return stopping;
}

static GstCaps *
output_layouts (GstBaseTransform *self, const StageLayout *input)
{
  GstStageFilterClass *klass = GST_STAGE_FILTER_GET_CLASS (self);

  if (klass->output_layouts)
    return klass->output_layouts (GST_STAGE_FILTER (self), input);
  return gst_pad_get_pad_template_caps (self->srcpad);
}

static GstCaps *
gst_stage_filter_transform_caps (
    GstBaseTransform *self, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  g_autoptr (GstCaps) layouts = direction == GST_PAD_SINK
      ? output_layouts (self, NULL)
      : gst_pad_get_pad_template_caps (self->sinkpad);
  g_autoptr (GstCaps) other =
      gst_caps_is_any (caps) ? gst_caps_ref (layouts) : gst_stage_caps_with_layouts (caps, layouts);

  return filter ? gst_caps_intersect_full (filter, other, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (other);
}

static GstCaps *
gst_stage_filter_fixate_caps (
    GstBaseTransform *self, GstPadDirection direction, GstCaps *caps, GstCaps *other_caps)
{
  StageLayout input;

  if (direction != GST_PAD_SINK || !gst_stage_caps_get_layout (caps, &input))
    return gst_caps_fixate (other_caps);

  g_autoptr (GstCaps) possible = other_caps;
  g_autoptr (GstCaps) layouts = output_layouts (self, &input);
  g_autoptr (GstCaps) downstream = gst_pad_peer_query_caps (self->srcpad, NULL);
  return gst_stage_caps_choose (possible, layouts, downstream);
}

static gboolean
is_same_format (const StageFormat *a, const StageFormat *b)
{
  return a->rate_hz == b->rate_hz && stage_layout_equal (a->in, b->in) &&
      stage_layout_equal (a->out, b->out);
}

/* Runs before the new caps go downstream, so the old tail leaves under the old caps. */
static gboolean
gst_stage_filter_set_caps (GstBaseTransform *self, GstCaps *in, GstCaps *out)
{
  GstStageFilterPrivate *priv = get_private (self);
  StageFormat format;
  StagePcm pcm;

  if (!gst_stage_caps_get_format (in, out, &format, &pcm)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("The channel mask does not match the number of channels."),
        ("from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in, out));
    return FALSE;
  }
  /* Caps can differ in what means nothing here, such as a mask that was implied before. */
  if (priv->stream && pcm == priv->pcm && is_same_format (&format, &priv->format))
    return TRUE;

  drain_for_event (self);
  priv->format = format;
  priv->pcm = pcm;
  gst_stage_timeline_set_format (
      &priv->timeline, format.rate_hz, format.out.channels * stage_pcm_bytes (pcm));
  return build_stream (self);
}

/* Input buffers never go downstream, so its allocator and pools mean nothing to upstream. */
static gboolean
gst_stage_filter_propose_allocation (
    GstBaseTransform *self, GstQuery *decide_query, GstQuery *query)
{
  return TRUE;
}

/* Before there are caps, the first layouts on offer stand in for them. */
static GstClockTime
own_latency (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);
  GstClockTime reported = gst_stage_latency_reported (&priv->latency);
  StageFormat format = { 0 };

  if (GST_CLOCK_TIME_IS_VALID (reported))
    return reported;

  g_autoptr (GstCaps) in = gst_caps_fixate (gst_pad_get_pad_template_caps (self->sinkpad));
  gst_stage_caps_get_layout (in, &format.in);
  g_autoptr (GstCaps) out = gst_caps_fixate (output_layouts (self, &format.in));
  gst_stage_caps_get_layout (out, &format.out);
  return gst_stage_latency_estimate (
      &priv->latency, &priv->settings, GST_STAGE_FILTER_GET_CLASS (self)->algorithm, format);
}

static gboolean
gst_stage_filter_query (GstBaseTransform *self, GstPadDirection direction, GstQuery *query)
{
  GstClockTime minimum, maximum;
  gboolean live;

  if (!BASE_CLASS->query (self, direction, query))
    return FALSE;
  if (direction != GST_PAD_SRC || GST_QUERY_TYPE (query) != GST_QUERY_LATENCY)
    return TRUE;

  GstClockTime own = own_latency (self);
  gst_query_parse_latency (query, &live, &minimum, &maximum);
  gst_query_set_latency (
      query, live, minimum + own, GST_CLOCK_TIME_IS_VALID (maximum) ? maximum + own : maximum);
  return TRUE;
}

static gboolean
gst_stage_filter_stop (GstBaseTransform *self)
{
  GstStageFilterPrivate *priv = get_private (self);

  g_clear_pointer (&priv->stream, stage_stream_free);
  priv->refused = priv->audio_flows = FALSE;
  priv->warnings = (GstStageWarnings){ 0 };
  priv->drain_error = GST_FLOW_OK;
  priv->format = (StageFormat){ 0 };
  gst_stage_timeline_clear (&priv->timeline);
  gst_stage_reports_clear (&priv->reports, GST_STAGE_FILTER (self));
  gst_stage_latency_clear (&priv->latency);
  return TRUE;
}

static void
gst_stage_filter_set_property (GObject *self, guint id, const GValue *value, GParamSpec *pspec)
{
  GstStageSettings *settings = &get_private (self)->settings;

  GST_OBJECT_LOCK (self);
  gst_stage_settings_store (settings, stage_setting_at (settings->values.table, id - 1),
      gst_stage_value_get (value), TRUE);
  GST_OBJECT_UNLOCK (self);
}

static void
gst_stage_filter_get_property (GObject *self, guint id, GValue *value, GParamSpec *pspec)
{
  const StageSettings *values = &get_private (self)->settings.values;

  GST_OBJECT_LOCK (self);
  gst_stage_value_set (
      value, stage_settings_get (values, stage_setting_at (values->table, id - 1)));
  GST_OBJECT_UNLOCK (self);
}

/* The subclass is not known yet in the instance's init. */
static void
gst_stage_filter_constructed (GObject *self)
{
  GstStageFilterClass *klass = GST_STAGE_FILTER_GET_CLASS (self);
  GstStageFilterPrivate *priv = get_private (self);

  stage_settings_init (&priv->settings.values, klass->algorithm->settings);
  stage_settings_init (&priv->applied, klass->algorithm->settings);
  G_OBJECT_CLASS (gst_stage_filter_parent_class)->constructed (self);
}

static void
gst_stage_filter_finalize (GObject *self)
{
  stage_settings_clear (&get_private (self)->settings.values);
  stage_settings_clear (&get_private (self)->applied);
  G_OBJECT_CLASS (gst_stage_filter_parent_class)->finalize (self);
}

static void
gst_stage_filter_init (GstStageFilter *self)
{
  gst_stage_latency_init (&get_private (self)->latency, GST_BASE_TRANSFORM (self));
  gst_stage_timeline_init (&get_private (self)->timeline, GST_BASE_TRANSFORM (self));
  gst_base_transform_set_passthrough (GST_BASE_TRANSFORM (self), FALSE);
  /* Or a decoder would be asked for downstream's channel count in place of its own. */
  gst_base_transform_set_prefer_passthrough (GST_BASE_TRANSFORM (self), FALSE);
}

static void
gst_stage_filter_class_init (GstStageFilterClass *klass)
{
  GObjectClass *object_class = G_OBJECT_CLASS (klass);
  GstBaseTransformClass *transform_class = GST_BASE_TRANSFORM_CLASS (klass);

  GST_DEBUG_CATEGORY_INIT (gst_stage_debug, "soundstage", 0, "Soundstage elements");
  object_class->constructed = gst_stage_filter_constructed;
  object_class->finalize = gst_stage_filter_finalize;
  transform_class->transform_caps = gst_stage_filter_transform_caps;
  transform_class->fixate_caps = gst_stage_filter_fixate_caps;
  transform_class->set_caps = gst_stage_filter_set_caps;
  transform_class->propose_allocation = gst_stage_filter_propose_allocation;
  transform_class->query = gst_stage_filter_query;
  transform_class->sink_event = gst_stage_filter_sink_event;
  transform_class->generate_output = gst_stage_filter_generate_output;
  transform_class->stop = gst_stage_filter_stop;
  gst_type_mark_as_plugin_api (GST_TYPE_STAGE_FILTER, 0);
}

static void
add_pad_template (GstStageFilterClass *klass, const gchar *name, GstPadDirection direction,
    const gchar *description)
{
  g_autoptr (GstCaps) caps = gst_caps_from_string (description);
  gst_element_class_add_pad_template (
      GST_ELEMENT_CLASS (klass), gst_pad_template_new (name, direction, GST_PAD_ALWAYS, caps));
}

void
gst_stage_filter_class_setup (GstStageFilterClass *klass, const StageAlgorithm *algorithm,
    const gchar *sink_caps, const gchar *src_caps)
{
  klass->algorithm = algorithm;
  G_OBJECT_CLASS (klass)->set_property = gst_stage_filter_set_property;
  G_OBJECT_CLASS (klass)->get_property = gst_stage_filter_get_property;
  gst_stage_settings_install (G_OBJECT_CLASS (klass), algorithm->settings);
  add_pad_template (klass, "sink", GST_PAD_SINK, sink_caps);
  add_pad_template (klass, "src", GST_PAD_SRC, src_caps);
}
