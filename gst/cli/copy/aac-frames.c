#include "gst/cli/copy/aac-frames.h"

#include <libavcodec/bsf.h>

#include "gst/cli/media/packet.h"
#include "gst/cli/syntax/aac.h"

enum {
  ADTS_HEADER_BYTES = 7,
  ADTS_MOST_BYTES = 0x1fff,
};

struct CliAacFrames {
  AVBSFContext *filter;
  bool is_latm, has_changed;
  CliAacConfig latm;   /* as last stated */
  CliAacConfig header; /* of the first packet */
};

CliAacFrames *
cli_aac_frames_new (AVCodecParameters *codec)
{
  const AVBitStreamFilter *filter = av_bsf_get_by_name ("aac_adtstoasc");
  CliAacFrames frames = { .is_latm = codec->codec_id == AV_CODEC_ID_AAC_LATM,
    .latm = cli_aac_read_config (codec->extradata, codec->extradata_size) };
  bool is_adts = codec->codec_id == AV_CODEC_ID_AAC && codec->extradata_size == 0;

  if (!(frames.is_latm ? cli_aac_fits_adts (frames.latm) : is_adts) || !filter ||
      av_bsf_alloc (filter, &frames.filter) < 0)
    return NULL;
  frames.filter->par_in->codec_id = AV_CODEC_ID_AAC;
  if (av_bsf_init (frames.filter) < 0) {
    av_bsf_free (&frames.filter);
    return NULL;
  }
  codec->codec_id = AV_CODEC_ID_AAC;
  codec->codec_tag = 0;
  codec->extradata_size = 0;
  av_freep (&codec->extradata);
  return g_memdup2 (&frames, sizeof frames);
}

void
cli_aac_frames_free (CliAacFrames *frames)
{
  av_bsf_free (&frames->filter);
  g_free (frames);
}

static bool
latm_to_adts (CliAacFrames *frames, AVPacket *packet)
{
  CliBitReader reader = { packet->data, (size_t) packet->size, 0 };
  CliAacConfig config = frames->latm;
  size_t size = 0;

  if (!cli_loas_read (&reader, &config, &size) || !cli_aac_fits_adts (config) ||
      ADTS_HEADER_BYTES + size > ADTS_MOST_BYTES)
    return false;

  g_autoptr (GByteArray) adts = g_byte_array_new ();
  CliBitWriter writer = { adts, 0 };
  cli_bits_write (&writer, 12, CLI_ADTS_SYNC);
  cli_bits_write (&writer, 4, 1); /* no checksum */
  cli_bits_write (&writer, 2, config.object_type - 1);
  cli_bits_write (&writer, 4, config.rate_index);
  cli_bits_write (&writer, 1 + 3, config.channel_configuration);
  cli_bits_write (&writer, 4 + 13, (guint32) (ADTS_HEADER_BYTES + size));
  cli_bits_write (&writer, 11 + 2, 0); /* the buffer, and no further packets */
  cli_bits_copy (&writer, &reader, 8 * size);
  cli_packet_set (packet, adts->data, adts->len, NULL, 0);
  frames->latm = config;
  return true;
}

static void
name_channels (AVPacket *packet, const CliAacConfig *config)
{
  g_autoptr (GByteArray) program = g_byte_array_new ();
  CliBitWriter writer = { program, 0 };

  cli_bits_write (&writer, CLI_AAC_ID_BITS, CLI_AAC_ID_PROGRAM);
  if (cli_aac_write_program (&writer, config))
    cli_packet_set (packet, program->data, program->len, packet->data, (size_t) packet->size);
}

bool
cli_aac_frames_unwrap (CliAacFrames *frames, AVPacket *packet)
{
  if (frames->is_latm && !latm_to_adts (frames, packet))
    return false;

  CliAacConfig config = frames->header;
  cli_adts_read (&(CliBitReader){ packet->data, (size_t) packet->size, 0 }, &config);
  if (av_bsf_send_packet (frames->filter, packet) < 0 ||
      av_bsf_receive_packet (frames->filter, packet) < 0)
    return false;
  if (frames->header.object_type == 0)
    frames->header = config;
  if (config.object_type != frames->header.object_type ||
      config.rate_index != frames->header.rate_index)
    return false;
  /* Also after a change back, since a decoder keeps what it was last told. */
  frames->has_changed |= config.channel_configuration != frames->header.channel_configuration;
  if (frames->has_changed)
    name_channels (packet, &config);
  return true;
}

bool
cli_aac_frames_changed (const CliAacFrames *frames)
{
  return frames->has_changed;
}
