#include "gst/cli/media/carriage.h"

#include <libavutil/avstring.h>

#include "gst/cli/media/channels.h"
#include "gst/cli/syntax/aac-header.h"
#include "gst/cli/syntax/ambisonics.h"

/* Any other codec goes in as private data without a name. */
#define TS_CODECS \
  "mpeg1video,mpeg2video,mpeg4,h264,hevc,vvc,vc1,dirac,cavs,avs2,avs3," \
  "mp2,mp3,aac,aac_latm,ac3,eac3,dts,truehd,opus,s302m," \
  "dvb_subtitle,dvb_teletext,arib_caption,klv,timed_id3"
/* Any other goes in as A_MS/ACM. */
#define MATROSKA_SOUND \
  "aac,ac3,eac3,dts,truehd,mlp,mp1,mp2,mp3,opus,vorbis,flac,alac,tta,wavpack,qdmc,qdm2,ra_144," \
  "pcm_u8,pcm_s16le,pcm_s24le,pcm_s32le,pcm_s16be,pcm_s24be,pcm_s32be,pcm_f32le,pcm_f64le"

enum {
  OPUS_LAST_SPEAKER_FAMILY = 1,
};

/* A broadcast has no header, so each packet must be able to say what one would. */
static bool
fits_broadcast (const AVCodecParameters *codec)
{
  if (!av_match_name (avcodec_get_name (codec->codec_id), TS_CODECS) ||
      (codec->codec_type == AVMEDIA_TYPE_VIDEO && codec->width == 0))
    return false;
  switch (codec->codec_id) {
    case AV_CODEC_ID_AAC:
      return codec->extradata_size == 0 ||
          cli_aac_fits_adts (cli_aac_read_config (codec->extradata, codec->extradata_size));
    case AV_CODEC_ID_OPUS:
      return cli_opus_family (codec) <= OPUS_LAST_SPEAKER_FAMILY;
    case AV_CODEC_ID_VC1: /* as Windows stores it, it lacks its start codes */
      return codec->codec_tag != MKTAG ('W', 'V', 'C', '1');
    default:
      return true;
  }
}

CliCarriage
cli_carriage_of (const CliFormat *format, const AVCodecParameters *codec)
{
  const struct AVCodecTag *const quicktime_sound[] = { avformat_get_mov_audio_tags (), NULL };

  if (g_str_equal (format->muxer, "mpegts"))
    return fits_broadcast (codec) ? CLI_CARRIED_WELL : CLI_CARRIED_NOT;
  if (codec->codec_type != AVMEDIA_TYPE_AUDIO)
    return CLI_CARRIED_WELL;
  if (g_str_equal (format->muxer, "mov") && !av_codec_get_tag (quicktime_sound, codec->codec_id))
    return CLI_CARRIED_NOT;
  return g_str_equal (format->muxer, "matroska") &&
          !av_match_name (avcodec_get_name (codec->codec_id), MATROSKA_SOUND)
      ? CLI_CARRIED_FOREIGN
      : CLI_CARRIED_WELL;
}

bool
cli_carriage_loses_speakers (const CliFormat *format, const AVCodecParameters *codec)
{
  unsigned places[STAGE_MAX_CHANNELS];
  CliTarget target;

  if (!g_str_equal (format->muxer, "matroska") || !cli_codec_is_pcm (codec->codec_id) ||
      codec->ch_layout.order == AV_CHANNEL_ORDER_UNSPEC || codec->ch_layout.nb_channels <= 2)
    return false;
  if (codec->ch_layout.nb_channels > STAGE_MAX_CHANNELS ||
      codec->ch_layout.order != AV_CHANNEL_ORDER_NATIVE)
    return true;

  const StageNamedLayout *layout =
      stage_layout_find (cli_channels_read (&codec->ch_layout, places));
  return !layout || !cli_target_init (&target, "", format->extension, "pcm", NULL) ||
      !cli_target_holds (&target, layout);
}
