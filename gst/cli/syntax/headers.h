/* What each frame of a track states: from its packet's header, and from FFmpeg's decoder. */
#pragma once

#include <libavutil/channel_layout.h>

#include "gst/cli/media/libav.h"
#include "gst/cli/media/stated.h"
#include "gst/cli/syntax/aac-header.h"

typedef struct CliHeaders CliHeaders;

/* A statement stands until a packet makes another. */
struct CliHeaders {
  void (*read) (CliHeaders *headers, const AVPacket *packet);
  CliStated stated;
  CliAacConfig aac;
  enum AVMatrixEncoding matrix;
};

void cli_headers_init (CliHeaders *headers, const AVCodecParameters *parameters);
void cli_headers_read (CliHeaders *headers, const AVPacket *packet);
/* Of a frame from the packet that was read last. */
CliStated cli_headers_describe (
    CliHeaders *headers, const AVCodecContext *codec, const AVFrame *frame);

/* Whether a packet of TrueHD brings the stream's format, so that decoding can start with it. */
bool cli_truehd_has_major_sync (const AVPacket *packet);
