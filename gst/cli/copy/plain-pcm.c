#include "gst/cli/copy/plain-pcm.h"

#include "gst/cli/media/packet.h"

struct CliPlainPcm {
  AVCodecContext *decoder, *encoder;
};

static enum AVCodecID
plain_codec (const AVCodecParameters *codec)
{
  bool fits_24_bits = codec->bits_per_raw_sample > 0 && codec->bits_per_raw_sample <= 24;

  if ((!cli_codec_is_pcm (codec->codec_id) && codec->codec_id != AV_CODEC_ID_S302M) ||
      av_sample_fmt_is_planar (codec->format))
    return AV_CODEC_ID_NONE;
  return codec->format == AV_SAMPLE_FMT_S32 && fits_24_bits ? AV_CODEC_ID_PCM_S24LE
                                                            : av_get_pcm_codec (codec->format, 0);
}

CliPlainPcm *
cli_plain_pcm_new (AVCodecParameters *codec, AVRational time_base)
{
  const AVCodec *from = avcodec_find_decoder (codec->codec_id);
  const AVCodec *to = avcodec_find_encoder (plain_codec (codec));

  if (!from || !to)
    return NULL;

  g_autoptr (AVCodecContext) decoder = cli_allocated (avcodec_alloc_context3 (from));
  g_autoptr (AVCodecContext) encoder = cli_allocated (avcodec_alloc_context3 (to));
  decoder->pkt_timebase = time_base;
  encoder->sample_fmt = codec->format;
  encoder->sample_rate = codec->sample_rate;
  encoder->time_base = (AVRational){ 1, codec->sample_rate };
  if (av_channel_layout_copy (&encoder->ch_layout, &codec->ch_layout) < 0 ||
      avcodec_parameters_to_context (decoder, codec) < 0 ||
      avcodec_open2 (decoder, from, NULL) < 0 || avcodec_open2 (encoder, to, NULL) < 0 ||
      avcodec_parameters_from_context (codec, encoder) < 0)
    return NULL;
  return g_memdup2 (&(CliPlainPcm){ g_steal_pointer (&decoder), g_steal_pointer (&encoder) },
      sizeof (CliPlainPcm));
}

void
cli_plain_pcm_free (CliPlainPcm *pcm)
{
  avcodec_free_context (&pcm->decoder);
  avcodec_free_context (&pcm->encoder);
  g_free (pcm);
}

bool
cli_plain_pcm_rewrite (CliPlainPcm *pcm, AVPacket *packet)
{
  g_autoptr (AVFrame) frame = cli_allocated (av_frame_alloc ());
  g_autoptr (AVPacket) plain = cli_allocated (av_packet_alloc ());
  g_autoptr (GByteArray) samples = g_byte_array_new ();
  AVCodecContext *encoder = pcm->encoder;
  gint64 frames = 0;

  if (avcodec_send_packet (pcm->decoder, packet) < 0)
    return false;
  while (avcodec_receive_frame (pcm->decoder, frame) >= 0)
    if (frame->format == encoder->sample_fmt && frame->sample_rate == encoder->sample_rate &&
        frame->ch_layout.nb_channels == encoder->ch_layout.nb_channels &&
        avcodec_send_frame (encoder, frame) >= 0 && avcodec_receive_packet (encoder, plain) >= 0) {
      g_byte_array_append (samples, plain->data, (guint) plain->size);
      frames += frame->nb_samples;
    }
  if (frames == 0)
    return false;
  cli_packet_set (packet, samples->data, samples->len, NULL, 0);
  packet->duration = av_rescale_q (frames, encoder->time_base, pcm->decoder->pkt_timebase);
  return true;
}
