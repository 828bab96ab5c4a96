#include "gst/cli/syntax/aac-rear.h"

#include "gst/cli/media/packet.h"
#include "gst/cli/syntax/aac.h"

enum {
  TAG_BITS = 4,
  REAR_TAG = 1, /* the front centre has 0 */
};

struct CliAacRear {
  AVCodecContext *others, *own;
  int channel;
};

CliAacRear *
cli_aac_rear_new (AVCodecContext *others)
{
  g_autoptr (AVCodecContext) own = cli_allocated (avcodec_alloc_context3 (others->codec));
  int channel = av_channel_layout_index_from_channel (&others->ch_layout, AV_CHAN_BACK_CENTER);

  own->sample_fmt = others->sample_fmt;
  own->sample_rate = others->sample_rate;
  own->time_base = others->time_base;
  own->ch_layout = (AVChannelLayout) AV_CHANNEL_LAYOUT_MONO;
  own->bit_rate = others->bit_rate / others->ch_layout.nb_channels;
  /* Or some packets would start with the encoder's name. */
  own->flags |= AV_CODEC_FLAG_BITEXACT;
  others->bit_rate -= own->bit_rate;
  others->ch_layout = (AVChannelLayout) AV_CHANNEL_LAYOUT_5POINT1_BACK;
  if (avcodec_open2 (own, NULL, NULL) < 0)
    return NULL;
  return g_memdup2 (&(CliAacRear){ others, g_steal_pointer (&own), channel }, sizeof (CliAacRear));
}

void
cli_aac_rear_free (CliAacRear *rear)
{
  avcodec_free_context (&rear->own);
  g_free (rear);
}

static int
send_part (const CliAacRear *rear, AVCodecContext *encoder, const AVFrame *frame)
{
  if (!frame)
    return avcodec_send_frame (encoder, NULL);

  g_autoptr (AVFrame) part = cli_allocated (av_frame_alloc ());
  part->format = frame->format;
  part->ch_layout = encoder->ch_layout;
  part->nb_samples = frame->nb_samples;
  part->pts = frame->pts;
  cli_allocated (av_frame_get_buffer (part, 0) < 0 ? NULL : part);
  for (int c = 0, taken = 0; c < frame->ch_layout.nb_channels; c++)
    if ((c == rear->channel) == (encoder == rear->own))
      memcpy (part->data[taken++], frame->data[c], (size_t) frame->nb_samples * sizeof (float));
  return avcodec_send_frame (encoder, part);
}

int
cli_aac_rear_send (CliAacRear *rear, const AVFrame *frame)
{
  int status = send_part (rear, rear->own, frame);

  return status < 0 ? status : send_part (rear, rear->others, frame);
}

/* A packet ends with an ID of all ones, and zeros up to a whole byte. */
static size_t
bits_before_end (const AVPacket *packet)
{
  size_t zeros = (size_t) g_bit_nth_lsf (packet->data[packet->size - 1], -1);

  return 8 * (size_t) packet->size - zeros - CLI_AAC_ID_BITS;
}

int
cli_aac_rear_receive (CliAacRear *rear, AVPacket *packet)
{
  g_autoptr (AVPacket) added = cli_allocated (av_packet_alloc ());
  int status = avcodec_receive_packet (rear->others, packet);

  if (status < 0 || (status = avcodec_receive_packet (rear->own, added)) < 0)
    return status;

  g_autoptr (GByteArray) joined = g_byte_array_new ();
  CliBitReader element = { added->data, (size_t) added->size, 0 };
  CliBitWriter writer = { joined, bits_before_end (packet) / 8 * 8 };
  CliBitReader last_byte = { packet->data, (size_t) packet->size, writer.at };

  g_byte_array_append (joined, packet->data, (guint) (writer.at / 8));
  cli_bits_copy (&writer, &last_byte, bits_before_end (packet) % 8);
  cli_bits_copy (&writer, &element, CLI_AAC_ID_BITS);
  cli_bits_write (&writer, TAG_BITS, REAR_TAG);
  element.at += TAG_BITS;
  cli_bits_copy (&writer, &element, bits_before_end (added) - element.at);
  cli_bits_write (&writer, CLI_AAC_ID_BITS, CLI_AAC_ID_END);
  cli_packet_set (packet, joined->data, joined->len, NULL, 0);
  return 0;
}

gint64
cli_aac_rear_bitrate (const CliAacRear *rear)
{
  return rear->own->bit_rate;
}
