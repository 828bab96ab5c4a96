#include "gst/cli/media/skipping.h"

#include <libavutil/intreadwrite.h>

#include "gst/cli/syntax/headers.h"

/* RFC 9639, section 9.1.1. Two codes put the size elsewhere, mostly in the last frame. */
static CliSpan
flac_span (const AVPacket *packet)
{
  static const int sizes[16] = { 0, 192, 576, 1152, 2304, 4608, 0, 0, 256, 512, 1024, 2048, 4096,
    8192, 16384, 32768 };
  bool has_sync = packet->size > 2 && AV_RB16 (packet->data) >> 1 == 0x7ffc;

  return (CliSpan){ has_sync ? sizes[packet->data[2] >> 4] : 0, true };
}

/* An access unit starts with its length in words, and all of them hold equally many frames. */
static CliSpan
truehd_span (const AVCodecContext *codec, const AVPacket *packet)
{
  bool is_one_unit = packet->size > 2 && 2 * (AV_RB16 (packet->data) & 0xfff) == packet->size;

  return (CliSpan){ is_one_unit ? codec->frame_size : 0, cli_truehd_has_major_sync (packet) };
}

static bool
is_plain_pcm (enum AVCodecID id)
{
  return av_get_exact_bits_per_sample (id) >= 8 && cli_codec_is_pcm (id);
}

CliSpan
cli_skipping_span (AVCodecContext *codec, const AVPacket *packet)
{
  /* Side data may trim it, or change its format. */
  if (packet->flags & (AV_PKT_FLAG_DISCARD | AV_PKT_FLAG_CORRUPT) || codec->sample_rate <= 0 ||
      packet->side_data_elems >
          !!av_packet_get_side_data (packet, AV_PKT_DATA_MPEGTS_STREAM_ID, NULL))
    return (CliSpan){ 0 };
  if (codec->codec_id == AV_CODEC_ID_FLAC)
    return flac_span (packet);
  if (codec->codec_id == AV_CODEC_ID_TRUEHD)
    return truehd_span (codec, packet);
  return (CliSpan){
    is_plain_pcm (codec->codec_id) ? av_get_audio_frame_duration (codec, packet->size) : 0, true
  };
}
