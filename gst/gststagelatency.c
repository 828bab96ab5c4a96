#include "gst/gststagelatency.h"

GST_DEBUG_CATEGORY_EXTERN (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

static GstClockTime
stream_latency (const StageStream *stream, guint rate_hz)
{
  return gst_util_uint64_scale_ceil (stage_stream_latency_frames (stream), GST_SECOND, rate_hz);
}

void
gst_stage_latency_init (GstStageLatency *latency, GstBaseTransform *element)
{
  *latency = (GstStageLatency){ .element = element, .reported = GST_CLOCK_TIME_NONE, .runs = 1 };
}

void
gst_stage_latency_clear (GstStageLatency *latency)
{
  GST_OBJECT_LOCK (latency->element);
  latency->reported = GST_CLOCK_TIME_NONE;
  latency->runs++; /* a file that the settings name may have changed */
  GST_OBJECT_UNLOCK (latency->element);
}

void
gst_stage_latency_announce (
    GstStageLatency *latency, const StageStream *stream, guint rate_hz, gboolean audio_flows)
{
  GstElement *element = GST_ELEMENT (latency->element);
  GstClockTime needed = stream_latency (stream, rate_hz);

  GST_OBJECT_LOCK (element);
  gboolean changes = audio_flows ? needed > latency->reported : needed != latency->reported;
  if (changes)
    latency->reported = needed;
  GST_OBJECT_UNLOCK (element);

  if (changes) {
    GST_INFO_OBJECT (element, "latency is now %" GST_TIME_FORMAT, GST_TIME_ARGS (needed));
    gst_element_post_message (element, gst_message_new_latency (GST_OBJECT (element)));
  }
}

GstClockTime
gst_stage_latency_reported (GstStageLatency *latency)
{
  GST_OBJECT_LOCK (latency->element);
  GstClockTime reported = latency->reported;
  GST_OBJECT_UNLOCK (latency->element);
  return reported;
}

/* The only rate that upstream can send, or 0. */
static guint
upstream_rate_hz (GstPad *sink)
{
  g_autoptr (GstCaps) accepted = gst_pad_get_pad_template_caps (sink);
  g_autoptr (GstCaps) offered = gst_pad_peer_query_caps (sink, accepted);
  gint only = 0, rate;

  for (guint i = 0; i < gst_caps_get_size (offered); i++) {
    if (!gst_structure_get_int (gst_caps_get_structure (offered, i), "rate", &rate) ||
        (only && rate != only))
      return 0;
    only = rate;
  }
  return only >= STAGE_MIN_RATE_HZ && only <= STAGE_MAX_RATE_HZ ? only : 0;
}

/* Only a processor knows its latency, so this builds one: for the format's rate, or without one for
 * the lowest and the usual rates. Settings that cannot work count as no latency here, and get their
 * error once the caps arrive. */
static GstClockTime
worst_trial (GstBaseTransform *element, const StageAlgorithm *algorithm,
    const StageSettings *settings, StageFormat format)
{
  const guint likely_hz[] = { STAGE_MIN_RATE_HZ, 44100, 48000, 0 },
              known_hz[] = { format.rate_hz, 0 };
  g_autoptr (StageStream) trial = NULL;
  GstClockTime worst = 0;

  for (const guint *rate_hz = format.rate_hz ? known_hz : likely_hz; *rate_hz; rate_hz++) {
    /* Outlives the making of the next, so that their models are loaded once. */
    G_GNUC_UNUSED g_autoptr (StageStream) previous = trial;

    GST_DEBUG_OBJECT (element, "trying the latency at %u Hz", *rate_hz);
    format.rate_hz = *rate_hz;
    trial = stage_stream_new_switched (
        algorithm, &format, STAGE_PCM_S16, settings->values, settings->switches, NULL);
    if (trial)
      worst = MAX (worst, stream_latency (trial, *rate_hz));
  }
  return worst;
}

GstClockTime
gst_stage_latency_estimate (GstStageLatency *latency, const GstStageSettings *settings,
    const StageAlgorithm *algorithm, StageFormat format)
{
  GstBaseTransform *element = latency->element;
  g_auto (StageSettings) copy;

  format.rate_hz = upstream_rate_hz (element->sinkpad);
  stage_settings_init (&copy, algorithm->settings);
  GST_OBJECT_LOCK (element);
  GstStageEstimate estimate = latency->estimate;
  guint age = settings->age + latency->runs;
  stage_settings_copy (&copy, &settings->values, TRUE);
  GST_OBJECT_UNLOCK (element);

  if (estimate.age != age || estimate.rate_hz != format.rate_hz) {
    estimate =
        (GstStageEstimate){ worst_trial (element, algorithm, &copy, format), age, format.rate_hz };
    GST_OBJECT_LOCK (element);
    latency->estimate = estimate;
    GST_OBJECT_UNLOCK (element);
  }
  return estimate.latency;
}
