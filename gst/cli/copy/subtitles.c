#include "gst/cli/copy/subtitles.h"

enum {
  LONGEST_TEXT_BYTES = 1 << 16
};

static bool
header_has (const AVCodecParameters *codec, const char *word)
{
  return codec->extradata && g_strstr_len ((char *) codec->extradata, codec->extradata_size, word);
}

void
cli_subtitles_recognise_webvtt (AVCodecParameters *codec)
{
  if (codec->codec_type == AVMEDIA_TYPE_SUBTITLE && codec->codec_id == AV_CODEC_ID_NONE &&
      header_has (codec, "WEBVTT"))
    codec->codec_id = AV_CODEC_ID_WEBVTT;
}

/* Matroska has the settings in the first line of a block's addition, after that one's ID. */
static bool
is_placed_cue (const AVPacket *packet)
{
  size_t size;
  const guint8 *addition =
      av_packet_get_side_data (packet, AV_PKT_DATA_MATROSKA_BLOCKADDITIONAL, &size);

  return av_packet_get_side_data (packet, AV_PKT_DATA_WEBVTT_SETTINGS, NULL) ||
      (addition && size > sizeof (guint64) && !g_ascii_isspace (addition[sizeof (guint64)]));
}

CliSubtitles *
cli_subtitles_new (const AVStream *stream, enum AVCodecID codec)
{
  const AVCodecDescriptor *about = avcodec_descriptor_get (stream->codecpar->codec_id);
  const AVCodec *from = avcodec_find_decoder (stream->codecpar->codec_id);
  const AVCodec *to = avcodec_find_encoder (codec);

  if (!about || !(about->props & AV_CODEC_PROP_TEXT_SUB) || !from || !to)
    return NULL;

  g_autoptr (AVCodecContext) decoder = cli_allocated (avcodec_alloc_context3 (from));
  g_autoptr (AVCodecContext) encoder = cli_allocated (avcodec_alloc_context3 (to));
  decoder->pkt_timebase = encoder->time_base = stream->time_base;
  if (avcodec_parameters_to_context (decoder, stream->codecpar) < 0 ||
      avcodec_open2 (decoder, from, NULL) < 0 || !decoder->subtitle_header)
    return NULL;
  /* The styles, in the text form that all of FFmpeg's subtitles pass through. */
  encoder->subtitle_header = cli_allocated (av_strdup ((char *) decoder->subtitle_header));
  encoder->subtitle_header_size = (int) strlen ((char *) encoder->subtitle_header);
  if (avcodec_open2 (encoder, to, NULL) < 0)
    return NULL;
  return g_memdup2 (
      &(CliSubtitles){ g_steal_pointer (&decoder), g_steal_pointer (&encoder),
          .is_typeset = about->id == AV_CODEC_ID_ASS || header_has (stream->codecpar, "::cue") },
      sizeof (CliSubtitles));
}

void
cli_subtitles_free (CliSubtitles *subtitles)
{
  if (!subtitles)
    return;
  av_freep (&subtitles->encoder->subtitle_header);
  avcodec_free_context (&subtitles->encoder);
  avcodec_free_context (&subtitles->decoder);
  g_free (subtitles);
}

bool
cli_subtitles_rewrite (CliSubtitles *subtitles, AVPacket *packet)
{
  g_autoptr (AVPacket) rewritten = cli_allocated (av_packet_alloc ());
  AVSubtitle text;
  int decoded = 0, size = 0;

  subtitles->has_placed_cues |= is_placed_cue (packet);
  if (avcodec_decode_subtitle2 (subtitles->decoder, &text, &decoded, packet) < 0 || !decoded)
    return false;
  if (av_new_packet (rewritten, LONGEST_TEXT_BYTES) >= 0)
    size = avcodec_encode_subtitle (subtitles->encoder, rewritten->data, rewritten->size, &text);
  avsubtitle_free (&text);
  if (size <= 0)
    return false;
  av_shrink_packet (rewritten, size);
  av_packet_copy_props (rewritten, packet);
  av_packet_free_side_data (rewritten);
  av_packet_unref (packet);
  av_packet_move_ref (packet, rewritten);
  return true;
}
