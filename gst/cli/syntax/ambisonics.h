/* Finds the marks of ambisonics, most of which FFmpeg drops. */
#pragma once

#include "gst/cli/media/demuxer.h"

typedef enum {
  CLI_AMBISONICS_NONE,
  CLI_AMBISONICS_PLAIN,     /* the first channel is omnidirectional */
  CLI_AMBISONICS_PROJECTED, /* Opus's mapping family 3, which mixes the channels */
} CliAmbisonics;

/* Of the demuxer's track. */
CliAmbisonics cli_ambisonics_find (const CliDemuxer *demuxer);

/* Refuses it by name, unless it is plain and the caller `takes_channels` as they are. */
bool cli_ambisonics_check (
    CliAmbisonics kind, bool takes_channels, const char *name, GError **error);
