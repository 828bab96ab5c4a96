/* Finds the marks of ambisonics, most of which FFmpeg drops. */
#pragma once

#include "gst/cli/media/demuxer.h"

typedef enum {
  CLI_AMBISONICS_NONE,
  CLI_AMBISONICS_PLAIN,     /* the first channel is omnidirectional */
  CLI_AMBISONICS_PROJECTED, /* Opus's mapping family 3, which mixes the channels */
} CliAmbisonics;

/* The family of its channel mapping (RFC 7845 and 8486); 0 for another codec. */
static inline int
cli_opus_family (const AVCodecParameters *codec)
{
  enum {
    FAMILY_OFFSET = 18
  };

  return codec->codec_id == AV_CODEC_ID_OPUS && codec->extradata_size > FAMILY_OFFSET
      ? codec->extradata[FAMILY_OFFSET]
      : 0;
}

CliAmbisonics cli_ambisonics_find (const CliDemuxer *demuxer, const AVStream *track);

/* Refuses it by name, unless it is plain and the caller `takes_channels` as they are. */
bool cli_ambisonics_check (
    CliAmbisonics kind, bool takes_channels, const char *name, GError **error);
