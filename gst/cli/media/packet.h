/* Changes the bytes of packets and of a codec's header. */
#pragma once

#include "gst/cli/media/libav.h"

/* A GDestroyNotify. */
static inline void
cli_packet_destroy (void *packet)
{
  cli_av_packet_free (packet);
}

/* The packet becomes `head` and then `tail`, either of which may lie in it. Its timestamps stay. */
static inline void
cli_packet_set (
    AVPacket *packet, const guint8 *head, size_t head_size, const guint8 *tail, size_t tail_size)
{
  AVBufferRef *buffer =
      cli_allocated (av_buffer_allocz (head_size + tail_size + AV_INPUT_BUFFER_PADDING_SIZE));

  memcpy (buffer->data, head, head_size);
  if (tail_size > 0)
    memcpy (buffer->data + head_size, tail, tail_size);
  av_buffer_unref (&packet->buf);
  packet->buf = buffer;
  packet->data = buffer->data;
  packet->size = (int) (head_size + tail_size);
}

static inline void
cli_extradata_set (AVCodecParameters *codec, const guint8 *bytes, size_t size)
{
  av_free (codec->extradata);
  codec->extradata = cli_allocated (av_mallocz (size + AV_INPUT_BUFFER_PADDING_SIZE));
  codec->extradata_size = (int) size;
  memcpy (codec->extradata, bytes, size);
}
