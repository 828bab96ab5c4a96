#include "gst/gststagetimeline.h"

#include <gst/audio/audio.h>

#include "dsp/processor.h"

/* Drift stretches or shrinks an output buffer's duration by at most one part in this many. */
#define SLEW_PARTS 100

/* One of an event, the metas of an input buffer, or else a new output clock. */
typedef struct {
  guint64 position;
  GstEvent *event;
  GstBuffer *metas;
  GstStageClock clock;
} Mark;

static GstClockTime
clock_time (const GstStageClock *clock, guint rate)
{
  GstClockTime span =
      clock->frames ? gst_util_uint64_scale_int_round (clock->frames, GST_SECOND, rate) : 0;

  if (clock->backwards)
    return clock->anchor - MIN (span, clock->anchor);
  return MAX ((GstClockTimeDiff) (clock->anchor + span) + clock->drift, 0);
}

static void
mark_free (gpointer data)
{
  Mark *mark = data;
  gst_clear_event (&mark->event);
  gst_clear_buffer (&mark->metas);
  g_free (mark);
}

void
gst_stage_timeline_init (GstStageTimeline *timeline, GstBaseTransform *element)
{
  *timeline = (GstStageTimeline){ .element = element };
  gst_stage_timeline_clear (timeline);
}

void
gst_stage_timeline_clear (GstStageTimeline *timeline)
{
  g_queue_clear_full (&timeline->marks, mark_free);
  gst_clear_buffer (&timeline->metas);
  gst_segment_init (&timeline->segment, GST_FORMAT_TIME);
  timeline->next_segment = timeline->segment;
  timeline->running = timeline->joining = timeline->same_programme = FALSE;
  timeline->follower = (GstStageFollower){ 0 };
  timeline->waiting_anchors = 0;
  timeline->frames_in = timeline->frames_out = 0;
}

void
gst_stage_timeline_flush (GstStageTimeline *timeline)
{
  for (GList *link = timeline->marks.head; link; link = link->next) {
    GstEvent *event = ((Mark *) link->data)->event;
    if (event && GST_EVENT_IS_STICKY (event) && GST_EVENT_TYPE (event) != GST_EVENT_SEGMENT)
      gst_pad_store_sticky_event (timeline->element->srcpad, event);
  }
  gst_stage_timeline_clear (timeline);
}

void
gst_stage_timeline_set_format (GstStageTimeline *timeline, guint rate, gsize out_frame_bytes)
{
  if (timeline->running && rate != timeline->rate) {
    timeline->in.anchor = clock_time (&timeline->in, timeline->rate);
    timeline->in.frames = 0;
    timeline->in.drift = 0;
    timeline->out = timeline->in;
  }
  timeline->rate = rate;
  timeline->out_frame_bytes = out_frame_bytes;
}

static gboolean
forward_event (GstStageTimeline *timeline, GstEvent *event)
{
  GstBaseTransformClass *base = g_type_class_peek_static (GST_TYPE_BASE_TRANSFORM);
  return base->sink_event (timeline->element, event);
}

static gboolean
holds_audio (const GstStageTimeline *timeline)
{
  return timeline->frames_in > timeline->frames_out;
}

static void
add_mark (GstStageTimeline *timeline, GstEvent *event, GstBuffer *metas)
{
  Mark mark = { timeline->frames_in, event, metas, timeline->in };
  g_queue_push_tail (&timeline->marks, g_memdup2 (&mark, sizeof mark));
}

static gboolean
has_new_segment (const GstStageTimeline *timeline)
{
  return !gst_segment_is_equal (&timeline->segment, &timeline->next_segment);
}

/* Audio without timestamps carries on after the gap. */
static void
skip_gap (GstStageTimeline *timeline, GstEvent *gap)
{
  GstClockTime start, duration;

  gst_event_parse_gap (gap, &start, &duration);
  timeline->gaps += GST_CLOCK_TIME_IS_VALID (duration) ? duration : 0;
  timeline->same_programme &= timeline->gaps < STAGE_PROGRAMME_GAP_S * GST_SECOND;
  timeline->segment = timeline->next_segment;
  timeline->joining = FALSE;
  timeline->running = GST_CLOCK_TIME_IS_VALID (duration) && timeline->segment.rate > 0;
  timeline->discont = TRUE;
  timeline->in = timeline->out = (GstStageClock){ .anchor = start + duration };
  gst_stage_follower_restart (&timeline->follower);
}

/* The output is always timestamped, so a segment in bytes, as of a raw file, goes on as one in
 * time. */
static GstEvent *
take_segment (GstStageTimeline *timeline, GstEvent *event)
{
  const GstSegment *segment;

  gst_event_parse_segment (event, &segment);
  if (segment->format == GST_FORMAT_TIME) {
    timeline->next_segment = *segment;
    return event;
  }

  GstEvent *in_time = gst_event_new_segment (&timeline->next_segment);
  gst_event_set_seqnum (in_time, gst_event_get_seqnum (event));
  gst_event_unref (event);
  return in_time;
}

gboolean
gst_stage_timeline_send_event (GstStageTimeline *timeline, GstEvent *event)
{
  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      event = take_segment (timeline, event);
      timeline->joining = TRUE;
      break;
    case GST_EVENT_STREAM_START:
      timeline->joining = TRUE;
      timeline->same_programme = FALSE;
      break;
    /* An input-selector downstream may need this to let the next stream start, so it cannot wait.
     * Nor can the audio be drained for it: the next stream may join without a gap. */
    case GST_EVENT_STREAM_GROUP_DONE:
      return forward_event (timeline, event);
    case GST_EVENT_GAP:
      skip_gap (timeline, event);
      break;
    default:
      break;
  }
  if (!holds_audio (timeline))
    return forward_event (timeline, event);
  add_mark (timeline, event, NULL);
  return TRUE;
}

static GstClockTime
length_of (const GstStageTimeline *timeline, guint64 frames)
{
  return gst_util_uint64_scale_round (frames, GST_SECOND, timeline->rate);
}

/* The time of the buffer's first frame in processing order. */
static GstClockTime
leading_time (const GstStageTimeline *timeline, GstBuffer *buffer, guint64 frames)
{
  const GstSegment *segment = &timeline->next_segment;

  if (GST_BUFFER_PTS_IS_VALID (buffer))
    return GST_BUFFER_PTS (buffer) + (segment->rate < 0 ? length_of (timeline, frames) : 0);
  if (timeline->running && !has_new_segment (timeline))
    return clock_time (&timeline->in, timeline->rate);
  return segment->rate < 0 && GST_CLOCK_TIME_IS_VALID (segment->stop) ? segment->stop
                                                                      : segment->start;
}

static GstClockTimeDiff
running_time (const GstSegment *segment, GstClockTime time)
{
  guint64 magnitude = 0;
  gint sign = gst_segment_to_running_time_full (segment, GST_FORMAT_TIME, time, &magnitude);
  return sign * (GstClockTimeDiff) magnitude;
}

gboolean
gst_stage_timeline_follow (GstStageTimeline *timeline, GstBuffer *buffer, guint64 frames)
{
  if (!timeline->running || timeline->segment.rate != timeline->next_segment.rate)
    return FALSE;

  GstClockTime expected = clock_time (&timeline->in, timeline->rate);
  GstClockTime actual = leading_time (timeline, buffer, frames);
  GstClockTimeDiff error = has_new_segment (timeline)
      ? running_time (&timeline->next_segment, actual) - running_time (&timeline->segment, expected)
      : GST_CLOCK_DIFF (expected, actual);
  gboolean is_near = error >= -GST_STAGE_JUMP_THRESHOLD && error <= GST_STAGE_JUMP_THRESHOLD;

  /* DISCONT means no jump on a new track's first buffer, nor backwards, where all may have it. */
  if (timeline->joining || timeline->in.backwards)
    return is_near;
  /* With the filters drained there is nothing to be saved by doubting a timestamp. */
  if (!is_near && !holds_audio (timeline))
    return FALSE;
  if (!GST_BUFFER_PTS_IS_VALID (buffer))
    return TRUE;

  gboolean flagged =
      GST_BUFFER_IS_DISCONT (buffer) || GST_BUFFER_FLAG_IS_SET (buffer, GST_BUFFER_FLAG_RESYNC);
  GstClockTimeDiff drift;
  if (gst_stage_follower_take (
          &timeline->follower, error, length_of (timeline, frames), flagged, &drift))
    return FALSE;
  timeline->in.drift += drift;
  return TRUE;
}

static gboolean
copy_plain_meta (GstBuffer *buffer, GstMeta **meta, gpointer data)
{
  GstBuffer **kept = data;
  const GstMetaInfo *info = (*meta)->info;
  const gchar *const *tags = gst_meta_api_type_get_tags (info->api);
  GstMetaTransformCopy whole = { FALSE, 0, -1 };

  /* Any other tag ties the meta to channels, samples or memory that we replace. */
  if (!info->transform_func ||
      (tags && tags[0] && (tags[1] || !g_str_equal (tags[0], GST_META_TAG_AUDIO_STR))))
    return TRUE;
  if (!*kept)
    *kept = gst_buffer_new ();
  info->transform_func (*kept, *meta, buffer, _gst_meta_transform_copy, &whole);
  return TRUE;
}

gboolean
gst_stage_timeline_begin_buffer (
    GstStageTimeline *timeline, GstBuffer *buffer, guint64 frames, gboolean continues)
{
  gboolean anchors = !continues || has_new_segment (timeline);

  if (anchors) {
    timeline->in = (GstStageClock){ .anchor = leading_time (timeline, buffer, frames),
      .backwards = timeline->next_segment.rate < 0 };
    gst_stage_follower_restart (&timeline->follower);
    if (holds_audio (timeline)) {
      add_mark (timeline, NULL, NULL);
      timeline->waiting_anchors++;
    } else {
      timeline->out = timeline->in;
    }
  }
  timeline->segment = timeline->next_segment;
  timeline->discont |= !continues;
  timeline->running = TRUE;
  timeline->joining = FALSE;

  GstBuffer *metas = NULL;
  if (frames > 0)
    gst_buffer_foreach_meta (buffer, copy_plain_meta, &metas);
  if (metas)
    add_mark (timeline, NULL, metas);
  return anchors;
}

void
gst_stage_timeline_count_input (GstStageTimeline *timeline, guint64 frames)
{
  timeline->in.frames += frames;
  timeline->frames_in += frames;
  timeline->same_programme = TRUE;
  timeline->gaps = 0;
}

GstClockTime
gst_stage_timeline_stream_time (const GstStageTimeline *timeline, gint64 frames_ahead)
{
  GstStageClock clock = timeline->in;
  guint64 time;

  clock.frames = MAX ((gint64) clock.frames + frames_ahead, 0);
  gint sign = gst_segment_to_stream_time_full (
      &timeline->segment, GST_FORMAT_TIME, clock_time (&clock, timeline->rate), &time);
  return sign > 0 ? time : 0;
}

void
gst_stage_reverse_frames (GstBuffer *writable, gsize frame_bytes)
{
  GstMapInfo map;

  if (!gst_buffer_map (writable, &map, GST_MAP_READWRITE))
    return;
  for (gsize front = 0, back = map.size; front + frame_bytes < back; front += frame_bytes) {
    back -= frame_bytes;
    for (gsize i = 0; i < frame_bytes; i++) {
      guint8 byte = map.data[front + i];
      map.data[front + i] = map.data[back + i];
      map.data[back + i] = byte;
    }
  }
  gst_buffer_unmap (writable, &map);
}

/* The drift goes into a buffer's duration, so each timestamp is still the last buffer's end. */
static void
slew_output (GstStageTimeline *timeline, guint64 frames)
{
  GstClockTimeDiff behind = timeline->in.drift - timeline->out.drift;

  if (behind == 0 || timeline->waiting_anchors > 0)
    return;
  GstClockTimeDiff most = (GstClockTimeDiff) length_of (timeline, frames) / SLEW_PARTS;
  timeline->out.drift += CLAMP (behind, -most, most);
}

static GstFlowReturn
timestamp_and_push (GstStageTimeline *timeline, GstBuffer *buffer)
{
  GstStageClock *clock = &timeline->out;
  guint64 frames = gst_buffer_get_size (buffer) / timeline->out_frame_bytes;
  guint64 anchor_offset =
      gst_util_uint64_scale_int_round (clock->anchor, timeline->rate, GST_SECOND);
  GstClockTime from = clock_time (clock, timeline->rate);

  clock->frames += frames;
  timeline->frames_out += frames;
  slew_output (timeline, frames);
  GstClockTime to = clock_time (clock, timeline->rate);
  GST_BUFFER_PTS (buffer) = MIN (from, to);
  GST_BUFFER_DURATION (buffer) = MAX (from, to) - MIN (from, to);
  GST_BUFFER_OFFSET (buffer) = clock->backwards ? anchor_offset - MIN (anchor_offset, clock->frames)
                                                : anchor_offset + clock->frames - frames;
  GST_BUFFER_OFFSET_END (buffer) = GST_BUFFER_OFFSET (buffer) + frames;

  if (clock->backwards)
    gst_stage_reverse_frames (buffer, timeline->out_frame_bytes);
  /* Played backwards, no buffer's first frame follows the last one's end. */
  if (timeline->discont || clock->backwards)
    GST_BUFFER_FLAG_SET (buffer, GST_BUFFER_FLAG_DISCONT);
  timeline->discont = FALSE;
  if (timeline->metas) {
    gst_buffer_copy_into (buffer, timeline->metas, GST_BUFFER_COPY_META, 0, -1);
    gst_clear_buffer (&timeline->metas);
  }

  /* The base class answers position queries from this. */
  timeline->element->segment.position = to;
  return gst_pad_push (timeline->element->srcpad, buffer);
}

/* Returns the number of frames to the next mark. */
static guint64
release_due_marks (GstStageTimeline *timeline)
{
  Mark *mark;

  while ((mark = g_queue_peek_head (&timeline->marks))) {
    if (mark->position > timeline->frames_out)
      return mark->position - timeline->frames_out;
    if (mark->event) {
      forward_event (timeline, g_steal_pointer (&mark->event));
    } else if (mark->metas) {
      gst_buffer_replace (&timeline->metas, mark->metas);
    } else {
      timeline->out = mark->clock;
      timeline->waiting_anchors--;
    }
    mark_free (g_queue_pop_head (&timeline->marks));
  }
  return G_MAXUINT64;
}

/* A later piece's answer is the one that holds, except that an error is never forgotten. */
static GstFlowReturn
combine_flows (GstFlowReturn earlier, GstFlowReturn later)
{
  return earlier <= GST_FLOW_ERROR ? earlier : later;
}

GstFlowReturn
gst_stage_timeline_push (GstStageTimeline *timeline, GstBuffer *audio)
{
  GstFlowReturn flow = GST_FLOW_OK;
  guint64 frames = gst_buffer_get_size (audio) / timeline->out_frame_bytes, to_mark;

  /* Every piece goes out even after a refusal: a new stream may follow one that has ended. */
  while ((to_mark = release_due_marks (timeline)) < frames) {
    gsize bytes = to_mark * timeline->out_frame_bytes;
    GstBuffer *piece =
        gst_buffer_copy_region (audio, GST_BUFFER_COPY_MEMORY | GST_BUFFER_COPY_DEEP, 0, bytes);
    flow = combine_flows (flow, timestamp_and_push (timeline, piece));
    gst_buffer_resize (audio, (gssize) bytes, -1);
    frames -= to_mark;
  }
  if (frames > 0)
    flow = combine_flows (flow, timestamp_and_push (timeline, audio));
  else
    gst_buffer_unref (audio);
  release_due_marks (timeline);
  return flow;
}
