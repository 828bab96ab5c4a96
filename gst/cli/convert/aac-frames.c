#include "gst/cli/convert/aac-frames.h"

#include <libavcodec/bsf.h>

#include "gst/cli/media/aac.h"
#include "gst/cli/media/packet.h"

enum {
  LOAS_SYNC = 0x2b7,
  ADTS_SYNC = 0xfff,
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
  CliAacFrames frames = { .is_latm = codec->codec_id == AV_CODEC_ID_AAC_LATM };
  bool is_adts = codec->codec_id == AV_CODEC_ID_AAC && codec->extradata_size == 0;

  if (!(frames.is_latm ? cli_aac_config_of (codec, &frames.latm) : is_adts) || !filter ||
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

static guint32
read_latm_value (CliBitReader *reader)
{
  return cli_bits_read (reader, 8 * (cli_bits_read (reader, 2) + 1));
}

/* A StreamMuxConfig (ISO/IEC 14496-3, section 1.7.3) as broadcasts have it: one programme of one
 * layer, and one packet of any length in each frame. */
static bool
read_mux_config (CliBitReader *reader, CliAacConfig *config)
{
  bool has_lengths = cli_bits_read (reader, 1);

  if (has_lengths && cli_bits_read (reader, 1))
    return false;
  if (has_lengths)
    read_latm_value (reader); /* how full the buffer is */
  reader->at++;               /* whether the layers share their times */
  if (cli_bits_read (reader, 6 + 4 + 3) != 0)
    return false;

  size_t config_bits = has_lengths ? read_latm_value (reader) : 0, start = reader->at;
  if (!cli_aac_read_config (reader, config))
    return false;
  reader->at = MAX (reader->at, start + config_bits);
  if (cli_bits_read (reader, 3) != 0)
    return false;
  reader->at += 8; /* how full the buffer is */

  bool has_other_data = cli_bits_read (reader, 1);
  if (has_other_data && has_lengths)
    read_latm_value (reader);
  for (bool goes_on = has_other_data && !has_lengths; goes_on; reader->at += 8)
    goes_on = cli_bits_read (reader, 1);
  if (cli_bits_read (reader, 1))
    reader->at += 8; /* a checksum */
  return true;
}

static bool
latm_to_adts (CliAacFrames *frames, AVPacket *packet)
{
  CliBitReader reader = { packet->data, (size_t) packet->size, 0 };
  CliAacConfig config = frames->latm;
  size_t size = 0;

  if (cli_bits_read (&reader, 11) != LOAS_SYNC)
    return false;
  reader.at += 13; /* the frame's length */
  if (!cli_bits_read (&reader, 1) && !read_mux_config (&reader, &config))
    return false;
  for (guint32 part = G_MAXUINT8; part == G_MAXUINT8; size += part)
    part = cli_bits_read (&reader, 8);
  if (reader.at + 8 * size > 8 * reader.size || ADTS_HEADER_BYTES + size > ADTS_MOST_BYTES)
    return false;

  g_autoptr (GByteArray) adts = g_byte_array_new ();
  CliBitWriter writer = { adts, 0 };
  cli_bits_write (&writer, 12, ADTS_SYNC);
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

static CliAacConfig
read_adts_config (const AVPacket *packet)
{
  CliBitReader reader = { packet->data, (size_t) packet->size, 16 };
  CliAacConfig config = { .object_type = cli_bits_read (&reader, 2) + 1 };

  config.rate_index = cli_bits_read (&reader, 4);
  reader.at++;
  config.channel_configuration = cli_bits_read (&reader, 3);
  return config;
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

  CliAacConfig config = read_adts_config (packet);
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
