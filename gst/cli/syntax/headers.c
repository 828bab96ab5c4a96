#include "gst/cli/syntax/headers.h"

#include <libavutil/intreadwrite.h>

#include "gst/cli/syntax/ac3-header.h"
#include "gst/cli/syntax/bits.h"

/* Renamed in FFmpeg 6.1. */
#ifndef AV_PROFILE_AAC_HE_V2
#define AV_PROFILE_AAC_HE_V2 FF_PROFILE_AAC_HE_V2
#endif

enum {
  TRUEHD_MAJOR_SYNC_AT = 4,
  TRUEHD_SUBSTREAMS_AT = 20,
  TRUEHD_PRESENTATIONS_AT = 21,
};

static void
read_ac3 (CliHeaders *headers, const AVPacket *packet)
{
  cli_ac3_read (packet->data, (size_t) packet->size, &headers->stated);
}

static void
read_aac (CliHeaders *headers, const AVPacket *packet)
{
  size_t size;
  const uint8_t *config = av_packet_get_side_data (packet, AV_PKT_DATA_NEW_EXTRADATA, &size);
  CliBitReader bits = { packet->data, (size_t) packet->size, 0 };

  if (config)
    headers->aac = cli_aac_read_config (config, (int) size);
  cli_adts_read (&bits, &headers->aac);
  headers->stated.is_dual_mono = cli_aac_is_dual_mono (&bits, &headers->aac);
}

static void
read_latm (CliHeaders *headers, const AVPacket *packet)
{
  CliBitReader bits = { packet->data, (size_t) packet->size, 0 };
  size_t size;

  headers->stated.is_dual_mono =
      cli_loas_read (&bits, &headers->aac, &size) && cli_aac_is_dual_mono (&bits, &headers->aac);
}

/* ISO/IEC 11172-3, section 2.4.2.3: the mode dual_channel. */
static void
read_mpeg (CliHeaders *headers, const AVPacket *packet)
{
  if (packet->size < 4 || AV_RB16 (packet->data) < 0xffe0)
    return;

  bool is_dual = packet->data[3] >> 6 == 2, is_layer_3 = (packet->data[1] >> 1 & 3) == 1;
  headers->stated.is_dual_mono = is_dual && !is_layer_3;
  headers->stated.may_be_dual_mono = is_dual && is_layer_3;
}

/* ETSI TS 102 114, section 5.3: the core's AMODE, of which 1 is A + B. */
static void
read_dts (CliHeaders *headers, const AVPacket *packet)
{
  CliBitReader bits = { packet->data, (size_t) packet->size, 0 };

  if (cli_bits_read (&bits, 32) != 0x7ffe8001)
    return;
  cli_bits_skip (&bits, 1 + 5 + 1 + 7 + 14); /* FTYPE, SHORT, CPF, NBLKS, FSIZE */
  headers->stated.is_dual_mono = cli_bits_read (&bits, 6) == 1;
}

bool
cli_truehd_has_major_sync (const AVPacket *packet)
{
  return packet->size > TRUEHD_PRESENTATIONS_AT &&
      AV_RB32 (packet->data + TRUEHD_MAJOR_SYNC_AT) == 0xf8726fba;
}

/* The objects are a presentation of 16 channels, in a fourth substream. */
static void
read_truehd (CliHeaders *headers, const AVPacket *packet)
{
  if (cli_truehd_has_major_sync (packet))
    headers->stated.objects =
        packet->data[TRUEHD_SUBSTREAMS_AT] >> 4 == 4 && packet->data[TRUEHD_PRESENTATIONS_AT] >> 7
        ? CLI_ATMOS
        : NULL;
}

static const struct {
  enum AVCodecID codec;
  void (*read) (CliHeaders *headers, const AVPacket *packet);
} readers[] = {
  { AV_CODEC_ID_AC3, read_ac3 },
  { AV_CODEC_ID_EAC3, read_ac3 },
  { AV_CODEC_ID_AAC, read_aac },
  { AV_CODEC_ID_AAC_LATM, read_latm },
  { AV_CODEC_ID_MP1, read_mpeg },
  { AV_CODEC_ID_MP2, read_mpeg },
  { AV_CODEC_ID_MP3, read_mpeg },
  { AV_CODEC_ID_DTS, read_dts },
  { AV_CODEC_ID_TRUEHD, read_truehd },
};

void
cli_headers_init (CliHeaders *headers, const AVCodecParameters *parameters)
{
  *headers = (CliHeaders){ 0 };
  for (size_t i = 0; i < G_N_ELEMENTS (readers); i++)
    if (readers[i].codec == parameters->codec_id)
      headers->read = readers[i].read;
  if (headers->read == read_aac || headers->read == read_latm)
    headers->aac = cli_aac_read_config (parameters->extradata, parameters->extradata_size);
}

void
cli_headers_read (CliHeaders *headers, const AVPacket *packet)
{
  if (headers->read)
    headers->read (headers, packet);
}

/* Its mark lies behind the coded samples, so only the decoder finds it: from FFmpeg 6.1 on. */
static bool
is_dts_x (const AVCodecContext *codec)
{
  const char *profile = codec->codec_id == AV_CODEC_ID_DTS
      ? avcodec_profile_name (codec->codec_id, codec->profile)
      : NULL;

  return profile && strstr (profile, "DTS:X");
}

/* One coded channel that plays as two. */
static bool
is_parametric_stereo (const CliHeaders *headers, const AVCodecContext *codec)
{
  return (headers->read == read_aac || headers->read == read_latm) &&
      codec->profile == AV_PROFILE_AAC_HE_V2;
}

CliStated
cli_headers_describe (CliHeaders *headers, const AVCodecContext *codec, const AVFrame *frame)
{
  const AVFrameSideData *matrix = av_frame_get_side_data (frame, AV_FRAME_DATA_MATRIXENCODING);
  int channels = frame->ch_layout.nb_channels;
  CliStated stated = headers->stated;
  /* An LFE may go with any pair. */
  bool is_pair = channels == 2 ||
      (channels == 3 && av_channel_layout_subset (&frame->ch_layout, AV_CH_LOW_FREQUENCY));

  /* TrueHD's decoder tells only of a change. */
  if (matrix && matrix->size >= sizeof headers->matrix)
    memcpy (&headers->matrix, matrix->data, sizeof headers->matrix);
  stated.is_matrix = is_pair &&
      (headers->matrix == AV_MATRIX_ENCODING_DOLBY || headers->matrix == AV_MATRIX_ENCODING_DPLII);
  /* With more channels, those behind have their own. */
  stated.is_surround_ex = headers->matrix == AV_MATRIX_ENCODING_DOLBYEX && channels <= 6;
  stated.is_dual_mono &= is_pair && !is_parametric_stereo (headers, codec);
  if (is_dts_x (codec))
    stated.objects = "DTS:X";
  return stated;
}
