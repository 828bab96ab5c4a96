#include "gst/gststagefilter.h"

#include "gst/gststagepresets.h"
#include "gst/gststagerunner.h"

GST_DEBUG_CATEGORY (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

typedef struct {
  /* Under the object lock. */
  GstStageSettings settings;
  GstStageLatency latency;

  /* Under the stream lock. */
  GstStageRunner runner;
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

/* Pushes its output itself and returns none: the base class would put the input's DISCONT flag on
 * whatever came out next, which is older audio. */
static GstFlowReturn
gst_stage_filter_generate_output (GstBaseTransform *self, GstBuffer **none)
{
  GstBuffer *input = g_steal_pointer (&self->queued_buf);

  return input ? gst_stage_runner_chain (&get_private (self)->runner, input) : GST_FLOW_OK;
}

static gboolean
handle_event (GstBaseTransform *self, GstEvent *event)
{
  GstStageRunner *runner = &get_private (self)->runner;
  GstFlowReturn flow;
  gboolean forwarded;

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_FLUSH_STOP:
      forwarded = BASE_CLASS->sink_event (self, event);
      gst_stage_runner_flush (runner);
      return forwarded;
    case GST_EVENT_CAPS:
      return BASE_CLASS->sink_event (self, event);
    case GST_EVENT_EOS:
    case GST_EVENT_SEGMENT_DONE:
      /* No buffer may follow, so upstream would never learn that the end is missing. */
      flow = gst_stage_runner_drain_for_event (runner);
      if (flow <= GST_FLOW_NOT_NEGOTIATED)
        GST_ELEMENT_FLOW_ERROR (self, flow);
      break;
    case GST_EVENT_GAP:
      gst_stage_runner_drain_for_event (runner);
      break;
    default:
      break;
  }
  if (!GST_EVENT_IS_SERIALIZED (event))
    return BASE_CLASS->sink_event (self, event);
  return gst_stage_timeline_send_event (&runner->timeline, event);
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

/* Runs before the new caps go downstream, so the old tail leaves under the old caps. */
static gboolean
gst_stage_filter_set_caps (GstBaseTransform *self, GstCaps *in, GstCaps *out)
{
  StageFormat format;
  StagePcm pcm;

  if (!gst_stage_caps_get_format (in, out, &format, &pcm)) {
    GST_ELEMENT_ERROR (self, STREAM, FORMAT,
        ("The channel mask does not match the number of channels."),
        ("from %" GST_PTR_FORMAT " to %" GST_PTR_FORMAT, in, out));
    return FALSE;
  }
  return gst_stage_runner_set_format (&get_private (self)->runner, format, pcm);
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

  gst_stage_runner_stop (&priv->runner);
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
  gst_stage_runner_init (&priv->runner, GST_STAGE_FILTER (self), &priv->settings, &priv->latency);
  G_OBJECT_CLASS (gst_stage_filter_parent_class)->constructed (self);
}

static void
gst_stage_filter_finalize (GObject *self)
{
  stage_settings_clear (&get_private (self)->settings.values);
  gst_stage_runner_clear (&get_private (self)->runner);
  G_OBJECT_CLASS (gst_stage_filter_parent_class)->finalize (self);
}

static void
gst_stage_filter_init (GstStageFilter *self)
{
  gst_stage_latency_init (&get_private (self)->latency, GST_BASE_TRANSFORM (self));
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
