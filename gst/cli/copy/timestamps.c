#include "gst/cli/copy/timestamps.h"

enum {
  HELD_PICTURES = 17, /* H.264 reorders at most 16 */
  HELD_SOUNDS = 48,   /* more than share one timestamp in a broadcast */
};

typedef struct {
  AVPacket *packet;
  gint64 order; /* of display */
  int shift;    /* its place in display, less its place in the file */
} Held;

struct CliTimestamps {
  const AVStream *stream;
  GQueue held;
  gint64 picture_ticks, next_dts, last_duration;
  /* For H.264 with reordered pictures and no times of display. */
  AVCodecParserContext *parser;
  AVCodecContext *parsed;
  gint64 sequence;
};

CliTimestamps *
cli_timestamps_new (const AVStream *stream, bool lacks_order)
{
  CliTimestamps *timestamps = g_new0 (CliTimestamps, 1);
  const AVCodecParameters *codec = stream->codecpar;

  timestamps->stream = stream;
  timestamps->next_dts = AV_NOPTS_VALUE;
  if (stream->r_frame_rate.num > 0)
    timestamps->picture_ticks =
        av_rescale_q (1, av_inv_q (stream->r_frame_rate), stream->time_base);
  if (lacks_order && codec->codec_id == AV_CODEC_ID_H264 && codec->video_delay > 0 &&
      (timestamps->parser = av_parser_init (AV_CODEC_ID_H264))) {
    timestamps->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    timestamps->parsed = cli_allocated (avcodec_alloc_context3 (NULL));
    avcodec_parameters_to_context (timestamps->parsed, codec);
  }
  return timestamps;
}

static void
free_held (void *held)
{
  av_packet_free (&((Held *) held)->packet);
  g_free (held);
}

void
cli_timestamps_free (CliTimestamps *timestamps)
{
  if (!timestamps)
    return;
  g_queue_clear_full (&timestamps->held, free_held);
  av_parser_close (timestamps->parser);
  avcodec_free_context (&timestamps->parsed);
  g_free (timestamps);
}

/* By the picture order count, which starts anew with each sequence. */
static void
find_place (CliTimestamps *timestamps, Held *new)
{
  uint8_t *unused;
  int unused_size;

  av_parser_parse2 (timestamps->parser, timestamps->parsed, &unused, &unused_size,
      new->packet->data, new->packet->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
  const Held *previous = g_queue_peek_tail (&timestamps->held);
  new->order = timestamps->sequence + timestamps->parser->output_picture_number;
  if (timestamps->parser->key_frame == 1 && previous && new->order <= previous->order) {
    timestamps->sequence += G_MAXUINT32;
    new->order += G_MAXUINT32;
  }
  for (GList *link = timestamps->held.head; link; link = link->next) {
    Held *earlier = link->data;

    earlier->shift += earlier->order > new->order;
    new->shift -= earlier->order > new->order;
  }
}

void
cli_timestamps_push (CliTimestamps *timestamps, const AVPacket *packet)
{
  Held *new = g_new0 (Held, 1);

  new->packet = cli_allocated (av_packet_clone (packet));
  if (timestamps->parser)
    find_place (timestamps, new);
  g_queue_push_tail (&timestamps->held, new);
}

/* Matroska stores no times of decoding, and the demuxer cannot tell the first few. */
static gint64
first_dts (const CliTimestamps *timestamps, const AVPacket *first)
{
  gint64 lead = MAX (timestamps->picture_ticks, 1), step = lead;

  for (const GList *link = timestamps->held.head; link; link = link->next, lead += step)
    if (((Held *) link->data)->packet->dts != AV_NOPTS_VALUE)
      return ((Held *) link->data)->packet->dts - lead;
  return first->pts == AV_NOPTS_VALUE ? 0 : first->pts - lead;
}

/* A damaged timestamp, far ahead, would squeeze all that follow it. */
static bool
is_ahead (const CliTimestamps *timestamps, const AVPacket *packet)
{
  const Held *last = timestamps->held.tail ? timestamps->held.tail->data : NULL;

  return last && last->packet->dts != AV_NOPTS_VALUE && timestamps->next_dts != AV_NOPTS_VALUE &&
      packet->dts > last->packet->dts && last->packet->dts >= timestamps->next_dts;
}

AVPacket *
cli_timestamps_pop (CliTimestamps *timestamps, bool at_end)
{
  const AVStream *stream = timestamps->stream;
  guint kept = cli_stream_is_video (stream) ? HELD_PICTURES
      : cli_stream_is_audio (stream)        ? HELD_SOUNDS
                                            : 0;

  if (timestamps->held.length <= (at_end ? 0 : kept))
    return NULL;

  g_autofree Held *held = g_queue_pop_head (&timestamps->held);
  AVPacket *packet = held->packet;
  gint64 delay = stream->codecpar->video_delay * timestamps->picture_ticks;

  if (is_ahead (timestamps, packet))
    packet->pts = packet->dts = AV_NOPTS_VALUE;
  if (packet->dts == AV_NOPTS_VALUE)
    packet->dts = timestamps->next_dts != AV_NOPTS_VALUE ? timestamps->next_dts
                                                         : first_dts (timestamps, packet);
  if (packet->duration <= 0 && kept > 0)
    packet->duration =
        timestamps->last_duration ? timestamps->last_duration : timestamps->picture_ticks;
  timestamps->last_duration = packet->duration;
  timestamps->next_dts = av_sat_add64 (packet->dts, packet->duration);
  if (timestamps->parser) {
    packet->pts = packet->dts + held->shift * timestamps->picture_ticks;
    packet->dts -= delay;
  } else if (packet->pts == AV_NOPTS_VALUE) {
    packet->pts = av_sat_add64 (packet->dts, delay);
  }
  return packet;
}
