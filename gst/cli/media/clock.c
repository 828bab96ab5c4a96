#include "gst/cli/media/clock.h"

#define JUMP_US (G_USEC_PER_SEC / 2)
#define LONGEST_GAP_US (G_GINT64_CONSTANT (3600) * G_USEC_PER_SEC)
/* How far apart the streams of one programme may end. */
#define RAGGED_END_US (G_GINT64_CONSTANT (10) * G_USEC_PER_SEC)
/* Far past any real timestamp, and far short of an overflow. */
#define WILDEST_US (G_MAXINT64 / 16)

typedef struct {
  gint64 offset_us; /* added to the timestamps */
  gint64 next_us;   /* where the next packet is due */
} Line;

typedef struct {
  bool started;
  Line now;
  Line before_jump; /* runs on, since the timestamps return to it after a few damaged ones */
} Track;

struct CliClock {
  gint64 start_us;
  gint64 offset_us; /* of the stream that broke last */
  Track tracks[];
};

CliClock *
cli_clock_new (const AVFormatContext *format)
{
  CliClock *clock = g_malloc0 (sizeof (CliClock) + format->nb_streams * sizeof (Track));

  clock->start_us = format->start_time;
  return clock;
}

static gint64
microseconds (gint64 ticks, const AVStream *stream)
{
  gint64 time_us = av_rescale_q (ticks, stream->time_base, AV_TIME_BASE_Q);
  return CLAMP (time_us, -WILDEST_US, WILDEST_US);
}

static gint64
lateness_us (Line line, gint64 timestamp_us)
{
  return timestamp_us + line.offset_us - line.next_us;
}

static void
follow_jump (CliClock *clock, Track *track, gint64 timestamp_us)
{
  Line left = track->now, of_others = { clock->offset_us, left.next_us };
  gint64 step_us = lateness_us (left, timestamp_us);

  if (ABS (lateness_us (track->before_jump, timestamp_us)) < JUMP_US) {
    clock->offset_us = track->now.offset_us = track->before_jump.offset_us;
    return;
  }
  track->before_jump = left;
  if (step_us > 0 && step_us <= LONGEST_GAP_US)
    return;
  /* Where another stream has crossed this break, its offset keeps the two in step. */
  if (clock->offset_us == left.offset_us ||
      ABS (lateness_us (of_others, timestamp_us)) > RAGGED_END_US)
    clock->offset_us = left.next_us - timestamp_us;
  track->now.offset_us = clock->offset_us;
}

void
cli_clock_restamp (CliClock *clock, const AVStream *stream, AVPacket *packet)
{
  bool is_subtitle = stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE;
  Track *track = is_subtitle ? &(Track){ 0 } : &clock->tracks[stream->index];
  gint64 duration_us = MIN (microseconds (packet->duration, stream), LONGEST_GAP_US);

  if (!cli_stream_is_audio (stream) && !cli_stream_is_video (stream)) {
    track->now.offset_us = clock->offset_us;
  } else if (packet->dts != AV_NOPTS_VALUE) {
    gint64 timestamp_us = microseconds (packet->dts, stream);

    if (!track->started) {
      bool is_wild =
          clock->start_us != AV_NOPTS_VALUE && timestamp_us - LONGEST_GAP_US > clock->start_us;
      track->now.next_us = is_wild ? MAX (clock->start_us, -WILDEST_US) : timestamp_us;
      track->before_jump = track->now;
      track->started = true;
    }
    if (ABS (lateness_us (track->now, timestamp_us)) >= JUMP_US)
      follow_jump (clock, track, timestamp_us);
    track->now.next_us = timestamp_us + track->now.offset_us;
  }
  track->now.next_us += duration_us;
  track->before_jump.next_us += duration_us;

  gint64 offset = av_rescale_q (track->now.offset_us, AV_TIME_BASE_Q, stream->time_base);
  if (packet->dts != AV_NOPTS_VALUE)
    packet->dts = av_sat_add64 (packet->dts, offset);
  if (packet->pts != AV_NOPTS_VALUE)
    packet->pts = av_sat_add64 (packet->pts, offset);
}
