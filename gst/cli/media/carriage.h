/* FFmpeg's muxers take more than players can read back. This knows what each format truly holds. */
#pragma once

#include "gst/cli/media/formats.h"

typedef enum {
  CLI_CARRIED_WELL,    /* as far as is known here; the muxer may still refuse */
  CLI_CARRIED_FOREIGN, /* under a name from Windows, which few players look for */
  CLI_CARRIED_NOT,
} CliCarriage;

CliCarriage cli_carriage_of (const CliFormat *format, const AVCodecParameters *codec);

/* Whether a player will put such a copy's channels on other speakers. */
bool cli_carriage_loses_speakers (const CliFormat *format, const AVCodecParameters *codec);
