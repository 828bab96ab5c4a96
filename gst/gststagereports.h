/* Passes on what an algorithm has found out: the kind of input, and its levels. */
#pragma once

#include "gst/gststagefilter.h"

/* What has been passed on so far. All zeros is nothing. */
typedef struct {
  StageContent content;
  unsigned levels_number;
} GstStageReports;

/* Whether the element has any. It must then follow them after each chunk. */
gboolean gst_stage_reports_wanted (GstStageFilter *element);

void gst_stage_reports_follow (GstStageReports *reports, GstStageFilter *element,
    const StageProcessor *processor, GstClockTime stream_time);

/* At a stop. */
void gst_stage_reports_clear (GstStageReports *reports, GstStageFilter *element);
