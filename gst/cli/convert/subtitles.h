/* Rewrites text subtitles from one container's codec into another's. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  AVCodecContext *decoder, *encoder;
} CliSubtitles;

/* NULL unless the stream is of text that FFmpeg can turn into `codec`. */
CliSubtitles *cli_subtitles_new (const AVStream *stream, enum AVCodecID codec);
void cli_subtitles_free (CliSubtitles *subtitles);

/* In place. False for a packet without text. */
bool cli_subtitles_rewrite (CliSubtitles *subtitles, AVPacket *packet);
