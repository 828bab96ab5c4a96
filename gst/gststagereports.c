#include "gst/gststagereports.h"

gboolean
gst_stage_reports_wanted (GstStageFilter *element)
{
  GstStageFilterClass *klass = GST_STAGE_FILTER_GET_CLASS (element);

  return klass->follow_content || klass->posts_levels;
}

static void
follow_content (
    GstStageReports *reports, GstStageFilter *element, StageContent content, GstClockTime time)
{
  GstStageFilterClass *klass = GST_STAGE_FILTER_GET_CLASS (element);

  if (klass->follow_content && content != reports->content) {
    reports->content = content;
    klass->follow_content (element, content, time);
  }
}

static void
post_levels (GstStageFilter *element, const StageLevelReport *levels, GstClockTime stream_time)
{
  GstStructure *news = gst_structure_new ("leveller", "stream-time", GST_TYPE_CLOCK_TIME,
      stream_time, "loudness-in", G_TYPE_DOUBLE, levels->in_lufs, "loudness-out", G_TYPE_DOUBLE,
      levels->out_lufs, "dialogue-gain", G_TYPE_DOUBLE, levels->dialogue_gain_db, "rest-gain",
      G_TYPE_DOUBLE, levels->rest_gain_db, "speech", G_TYPE_BOOLEAN, levels->speaks, NULL);

  gst_element_post_message (
      GST_ELEMENT (element), gst_message_new_element (GST_OBJECT (element), news));
}

void
gst_stage_reports_follow (GstStageReports *reports, GstStageFilter *element,
    const StageProcessor *processor, GstClockTime stream_time)
{
  follow_content (reports, element, processor->content, stream_time);
  if (processor->levels.number > 0 && processor->levels.number != reports->levels_number)
    post_levels (element, &processor->levels, stream_time);
  reports->levels_number = processor->levels.number;
}

void
gst_stage_reports_clear (GstStageReports *reports, GstStageFilter *element)
{
  follow_content (reports, element, STAGE_CONTENT_UNKNOWN, GST_CLOCK_TIME_NONE);
  reports->levels_number = 0;
}
