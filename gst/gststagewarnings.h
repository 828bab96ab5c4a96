/* Tells the user, once in a run, of each setting that does nothing and of the algorithm's hints. */
#pragma once

#include "gst/gststagefilter.h"

/* Zeroed, it has said nothing. */
typedef struct {
  guint64 checked, told; /* a bit for each setting; clear `checked` for a new stream */
  const gchar *hint;
} GstStageWarnings;

void gst_stage_warn_of_idle (GstStageWarnings *warnings, GstStageFilter *element,
    const StageSettings *settings, guint64 which, StageFormat format);
void gst_stage_warn_of_input (
    GstStageWarnings *warnings, GstStageFilter *element, const gchar *hint);
