/* The base class of every element. It answers for the properties, caps, events and queries, and its
 * runner for the audio (docs/streams.md). So an element is only its caps and its algorithm. */
#pragma once

#include <gst/base/gstbasetransform.h>

#include "gst/gststagecaps.h"
#include "gst/gststagesettings.h"

#define GST_TYPE_STAGE_FILTER (gst_stage_filter_get_type ())
G_DECLARE_DERIVABLE_TYPE (GstStageFilter, gst_stage_filter, GST, STAGE_FILTER, GstBaseTransform)

struct _GstStageFilterClass {
  GstBaseTransformClass parent_class;

  const StageAlgorithm *algorithm;

  /* Optional: the output layouts now on offer, best first. By default, those of the source
   * template. `input` is NULL until the input is known. */
  GstCaps *(*output_layouts) (GstStageFilter *filter, const StageLayout *input);

  /* Optional: hears of each change in what the algorithm takes the input for, with the stream time
   * of the input that showed it. At a stop it becomes unknown, with no time. */
  void (*follow_content) (GstStageFilter *filter, StageContent content, GstClockTime stream_time);

  gboolean posts_levels; /* the algorithm may level, and each of its reports becomes a message */
};

/* Call from class_init. */
void gst_stage_filter_class_setup (GstStageFilterClass *klass, const StageAlgorithm *algorithm,
    const gchar *sink_caps, const gchar *src_caps);

/* For the presets. They are under the object lock, but for their table. */
GstStageSettings *gst_stage_filter_get_settings (GstStageFilter *self);
