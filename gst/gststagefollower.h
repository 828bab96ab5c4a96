/* Tells drift, jitter and stray timestamps from real jumps in upstream's time. GstAudioStreamAlign
 * would not do: it lets drift add up to a jump, and takes every DISCONT flag for one. */
#pragma once

#include <gst/gst.h>

/* A timestamp nearer than this to the frame count is no jump, unless upstream flags it as one. */
#define GST_STAGE_JUMP_THRESHOLD (30 * GST_MSECOND)

/* An error is a buffer's timestamp less the time that the frame count gives it. A zeroed
 * follower is a new one. */
typedef struct {
  GstClockTimeDiff last_error, earlier_error;
  GstClockTimeDiff mean_error;
  GstClockTimeDiff jitter;      /* the mean change of the error from one buffer to the next */
  GstClockTimeDiff step;        /* an error past the threshold that may turn out to last */
  GstClockTime steady, doubted; /* the audio for which that step, and any step, has been seen */
} GstStageFollower;

/* Takes each buffer's error and length in turn, and returns whether time has jumped. If it has not,
 * `drift` is what to add to the counted time from here on. */
gboolean gst_stage_follower_take (GstStageFollower *follower, GstClockTimeDiff error,
    GstClockTime length, gboolean flagged, GstClockTimeDiff *drift);

/* The count starts again from a timestamp. */
void gst_stage_follower_restart (GstStageFollower *follower);
