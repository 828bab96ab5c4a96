#include "gst/gststagefollower.h"

/* Containers round timestamps to this, and such a stream is to come out perfect. */
#define ROUNDING GST_MSECOND
/* The mean error's time constant. Timestamps lag by this times the drift: 0.1 ms at 100 ppm. */
#define SMOOTHING GST_SECOND
#define JITTER_BUFFERS 16

/* A step lasts once it has kept its size for this long. After a stall, the timestamps of the burst
 * that follows never do: each is less late than the one before. */
#define STEADY_TIME (200 * GST_MSECOND)
#define STEADY_TOLERANCE (10 * GST_MSECOND)
/* No timestamp is taken to be later than this, and no timestamps to be off for longer. */
#define LONGEST_DOUBT GST_SECOND

/* The flag alone may mean nothing, so the timestamp must stand out from the stream's jitter. */
static gboolean
bears_out_flag (const GstStageFollower *follower, GstClockTimeDiff error)
{
  GstClockTimeDiff tolerance = MAX (2 * ROUNDING, 4 * follower->jitter);

  return ABS (error) > GST_STAGE_JUMP_THRESHOLD ||
      MIN (ABS (error), ABS (error - follower->last_error)) > tolerance;
}

static gboolean
step_lasts (GstStageFollower *follower, GstClockTimeDiff error, GstClockTime length)
{
  if (ABS (error) <= GST_STAGE_JUMP_THRESHOLD) {
    follower->steady = follower->doubted = 0;
    return FALSE;
  }
  if (follower->doubted == 0 || ABS (error - follower->step) > STEADY_TOLERANCE) {
    follower->step = error;
    follower->steady = 0;
  }
  if (follower->steady >= STEADY_TIME || follower->doubted >= LONGEST_DOUBT)
    return TRUE;
  follower->steady += length;
  follower->doubted += length;
  return FALSE;
}

/* The median of three errors counts, so one stray timestamp moves nothing. */
static GstClockTimeDiff
follow_drift (GstStageFollower *follower, GstClockTimeDiff error, GstClockTime length)
{
  GstClockTimeDiff last = follower->last_error, earlier = follower->earlier_error;
  GstClockTimeDiff median = CLAMP (error, MIN (last, earlier), MAX (last, earlier));

  if (ABS (median) > GST_STAGE_JUMP_THRESHOLD)
    return 0;
  follower->mean_error +=
      (median - follower->mean_error) * (GstClockTimeDiff) MIN (length, SMOOTHING) / SMOOTHING;

  /* What rounding or jitter alone can leave in the mean is no drift. */
  GstClockTimeDiff noise = MAX (ROUNDING, follower->jitter / 3);
  return follower->mean_error - CLAMP (follower->mean_error, -noise, noise);
}

gboolean
gst_stage_follower_take (GstStageFollower *follower, GstClockTimeDiff error, GstClockTime length,
    gboolean flagged, GstClockTimeDiff *drift)
{
  if (error > LONGEST_DOUBT || error < -LONGEST_DOUBT)
    return TRUE;

  gboolean jumps =
      (flagged && bears_out_flag (follower, error)) || step_lasts (follower, error, length);

  if (MAX (ABS (error), ABS (follower->last_error)) <= GST_STAGE_JUMP_THRESHOLD)
    follower->jitter += (ABS (error - follower->last_error) - follower->jitter) / JITTER_BUFFERS;
  if (jumps)
    return TRUE;
  *drift = follow_drift (follower, error, length);
  follower->mean_error -= *drift;
  follower->earlier_error = follower->last_error - *drift;
  follower->last_error = error - *drift;
  return FALSE;
}

void
gst_stage_follower_restart (GstStageFollower *follower)
{
  *follower = (GstStageFollower){ .jitter = follower->jitter };
}
