/* Time and events across an element's delay. Input timestamps decide where a run of audio begins;
 * output timestamps are counted from there, and follow upstream's drift; serialized events wait for
 * the audio before them. Everything here runs under the stream lock. */
#pragma once

#include <gst/base/gstbasetransform.h>

#include "gst/gststagefollower.h"

/* The time of a frame, counted from an anchor so that rounding never adds up. */
typedef struct {
  GstClockTime anchor;
  guint64 frames;
  gboolean backwards;
  GstClockTimeDiff drift; /* of upstream's time against the count */
} GstStageClock;

typedef struct {
  GstBaseTransform *element;
  guint rate;
  gsize out_frame_bytes;

  GstSegment segment;      /* of the input so far */
  GstSegment next_segment; /* of the next input buffer */
  gboolean running;        /* the clocks have an anchor */
  gboolean joining;        /* a new segment or stream begins at the next buffer */
  gboolean same_programme; /* no flush, new stream or long gap since the last input frame */
  GstClockTime gaps;       /* the length of those since then */
  gboolean discont;        /* the next output does not follow the last */
  GstStageClock in, out;
  GstStageFollower follower;

  guint64 frames_in, frames_out;
  GQueue marks;          /* events, metas and anchors, each waiting for a value of frames_out */
  guint waiting_anchors; /* among them */
  GstBuffer *metas;      /* for the next output */
} GstStageTimeline;

void gst_stage_timeline_init (GstStageTimeline *timeline, GstBaseTransform *element);

/* Forgets all that is held, and the time. */
void gst_stage_timeline_clear (GstStageTimeline *timeline);

/* The same for a flush, which sticky events outlive. */
void gst_stage_timeline_flush (GstStageTimeline *timeline);

/* No audio may be held. */
void gst_stage_timeline_set_format (GstStageTimeline *timeline, guint rate, gsize out_frame_bytes);

/* Takes a serialized event, and sends it on once the audio before it has gone. */
gboolean gst_stage_timeline_send_event (GstStageTimeline *timeline, GstEvent *event);

/* Once for each buffer: takes in its timestamp, and returns whether it carries on from the audio
 * before it. If not, drain before the next step. */
gboolean gst_stage_timeline_follow (GstStageTimeline *timeline, GstBuffer *buffer, guint64 frames);

/* Moves the input clock to the buffer; returns whether it got a new anchor. */
gboolean gst_stage_timeline_begin_buffer (
    GstStageTimeline *timeline, GstBuffer *buffer, guint64 frames, gboolean continues);

void gst_stage_timeline_count_input (GstStageTimeline *timeline, guint64 frames);

/* Of a frame counted from the next input frame, but no earlier than the anchor, nor than 0. */
GstClockTime gst_stage_timeline_stream_time (const GstStageTimeline *timeline, gint64 frames_ahead);

/* Takes audio in processing order, timestamps it, and pushes it along with the events now due. */
GstFlowReturn gst_stage_timeline_push (GstStageTimeline *timeline, GstBuffer *audio);

/* Reverse playback is processed last frame first, which makes it one continuous signal. */
void gst_stage_reverse_frames (GstBuffer *writable, gsize frame_bytes);
