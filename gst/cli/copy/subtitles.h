/* Rewrites text subtitles from one container's codec into another's. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  AVCodecContext *decoder, *encoder;
  /* What the rewriting loses: styles in the header, and WebVTT's settings of the cues so far. */
  bool is_typeset, has_placed_cues;
} CliSubtitles;

/* FFmpeg knows Matroska's WebVTT tracks only by the name that WebM gave them. This sets the codec
 * of one with Matroska's own. */
void cli_subtitles_recognise_webvtt (AVCodecParameters *codec);

/* NULL unless the stream is of text that FFmpeg can turn into `codec`. */
CliSubtitles *cli_subtitles_new (const AVStream *stream, enum AVCodecID codec);
void cli_subtitles_free (CliSubtitles *subtitles);

/* In place. False for a packet without text. */
bool cli_subtitles_rewrite (CliSubtitles *subtitles, AVPacket *packet);
