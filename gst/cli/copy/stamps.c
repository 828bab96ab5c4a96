#include "gst/cli/copy/stamps.h"

enum {
  HELD_PICTURES = 17, /* H.264 reorders at most 16 */
  HELD_SOUNDS = 48,   /* more than share one stamp in a broadcast */
};

typedef struct {
  AVPacket *packet;
  gint64 order; /* of display */
  int shift;    /* its place in display, less its place in the file */
} Held;

struct CliStamps {
  const AVStream *stream;
  GQueue held;
  gint64 picture_ticks, next_dts, last_duration;
  /* For H.264 with reordered pictures and no times of display. */
  AVCodecParserContext *parser;
  AVCodecContext *parsed;
  gint64 sequence;
};

CliStamps *
cli_stamps_new (const AVStream *stream, bool lacks_order)
{
  CliStamps *stamps = g_new0 (CliStamps, 1);
  const AVCodecParameters *codec = stream->codecpar;

  stamps->stream = stream;
  stamps->next_dts = AV_NOPTS_VALUE;
  if (stream->r_frame_rate.num > 0)
    stamps->picture_ticks = av_rescale_q (1, av_inv_q (stream->r_frame_rate), stream->time_base);
  if (lacks_order && codec->codec_id == AV_CODEC_ID_H264 && codec->video_delay > 0 &&
      (stamps->parser = av_parser_init (AV_CODEC_ID_H264))) {
    stamps->parser->flags |= PARSER_FLAG_COMPLETE_FRAMES;
    stamps->parsed = cli_allocated (avcodec_alloc_context3 (NULL));
    avcodec_parameters_to_context (stamps->parsed, codec);
  }
  return stamps;
}

static void
free_held (void *held)
{
  av_packet_free (&((Held *) held)->packet);
  g_free (held);
}

void
cli_stamps_free (CliStamps *stamps)
{
  if (!stamps)
    return;
  g_queue_clear_full (&stamps->held, free_held);
  av_parser_close (stamps->parser);
  avcodec_free_context (&stamps->parsed);
  g_free (stamps);
}

/* By the picture order count, which starts anew with each sequence. */
static void
find_place (CliStamps *stamps, Held *new)
{
  uint8_t *unused;
  int unused_size;

  av_parser_parse2 (stamps->parser, stamps->parsed, &unused, &unused_size, new->packet->data,
      new->packet->size, AV_NOPTS_VALUE, AV_NOPTS_VALUE, 0);
  const Held *previous = g_queue_peek_tail (&stamps->held);
  new->order = stamps->sequence + stamps->parser->output_picture_number;
  if (stamps->parser->key_frame == 1 && previous && new->order <= previous->order) {
    stamps->sequence += G_MAXUINT32;
    new->order += G_MAXUINT32;
  }
  for (GList *link = stamps->held.head; link; link = link->next) {
    Held *earlier = link->data;

    earlier->shift += earlier->order > new->order;
    new->shift -= earlier->order > new->order;
  }
}

void
cli_stamps_push (CliStamps *stamps, const AVPacket *packet)
{
  Held *new = g_new0 (Held, 1);

  new->packet = cli_allocated (av_packet_clone (packet));
  if (stamps->parser)
    find_place (stamps, new);
  g_queue_push_tail (&stamps->held, new);
}

/* Matroska stores no times of decoding, and the demuxer cannot tell the first few. */
static gint64
first_dts (const CliStamps *stamps, const AVPacket *first)
{
  gint64 lead = MAX (stamps->picture_ticks, 1), step = lead;

  for (const GList *link = stamps->held.head; link; link = link->next, lead += step)
    if (((Held *) link->data)->packet->dts != AV_NOPTS_VALUE)
      return ((Held *) link->data)->packet->dts - lead;
  return first->pts == AV_NOPTS_VALUE ? 0 : first->pts - lead;
}

/* A damaged stamp, far ahead, would squeeze all that follow it. */
static bool
is_ahead (const CliStamps *stamps, const AVPacket *packet)
{
  const Held *last = stamps->held.tail ? stamps->held.tail->data : NULL;

  return last && last->packet->dts != AV_NOPTS_VALUE && stamps->next_dts != AV_NOPTS_VALUE &&
      packet->dts > last->packet->dts && last->packet->dts >= stamps->next_dts;
}

AVPacket *
cli_stamps_pop (CliStamps *stamps, bool at_end)
{
  const AVStream *stream = stamps->stream;
  guint kept = cli_stream_is_video (stream) ? HELD_PICTURES
      : cli_stream_is_audio (stream)        ? HELD_SOUNDS
                                            : 0;

  if (stamps->held.length <= (at_end ? 0 : kept))
    return NULL;

  g_autofree Held *held = g_queue_pop_head (&stamps->held);
  AVPacket *packet = held->packet;
  gint64 delay = stream->codecpar->video_delay * stamps->picture_ticks;

  if (is_ahead (stamps, packet))
    packet->pts = packet->dts = AV_NOPTS_VALUE;
  if (packet->dts == AV_NOPTS_VALUE)
    packet->dts =
        stamps->next_dts != AV_NOPTS_VALUE ? stamps->next_dts : first_dts (stamps, packet);
  if (packet->duration <= 0 && kept > 0)
    packet->duration = stamps->last_duration ? stamps->last_duration : stamps->picture_ticks;
  stamps->last_duration = packet->duration;
  stamps->next_dts = av_sat_add64 (packet->dts, packet->duration);
  if (stamps->parser) {
    packet->pts = packet->dts + held->shift * stamps->picture_ticks;
    packet->dts -= delay;
  } else if (packet->pts == AV_NOPTS_VALUE) {
    packet->pts = av_sat_add64 (packet->dts, delay);
  }
  return packet;
}
