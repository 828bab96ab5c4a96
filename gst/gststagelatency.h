/* The latency that an element reports. All of it is under the element's object lock, which these
 * functions take themselves. */
#pragma once

#include <gst/base/gstbasetransform.h>

#include "dsp/stream/stream.h"
#include "gst/gststagesettings.h"

/* The last answer for an element without caps, and what it was worked out for. */
typedef struct {
  GstClockTime latency;
  guint age;     /* that of the settings, plus the number of runs */
  guint rate_hz; /* 0 where upstream had not fixed it */
} GstStageEstimate;

typedef struct {
  GstBaseTransform *element;
  GstClockTime reported; /* none until there are caps */
  guint runs;
  GstStageEstimate estimate;
} GstStageLatency;

void gst_stage_latency_init (GstStageLatency *latency, GstBaseTransform *element);

/* Back to having no caps. */
void gst_stage_latency_clear (GstStageLatency *latency);

/* Takes a new stream's latency, and posts a message if the reported one changes. Once audio flows
 * it only rises: a sink would answer a fall by dropping as much audio. */
void gst_stage_latency_announce (
    GstStageLatency *latency, const StageStream *stream, guint rate_hz, gboolean audio_flows);

/* None until there are caps. */
GstClockTime gst_stage_latency_reported (GstStageLatency *latency);

/* For a query before that. `settings` are the element's own, and `format` gives the layouts. */
GstClockTime gst_stage_latency_estimate (GstStageLatency *latency, const GstStageSettings *settings,
    const StageAlgorithm *algorithm, StageFormat format);
