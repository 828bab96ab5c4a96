/* Which packets can go undecoded without changing a later sample. Those of lossy codecs cannot:
 * their decoders run noise generators, or carry rounding errors, from the first packet on. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  int frames;    /* that it would decode to; 0 where it must be decoded */
  bool is_entry; /* decoding can stop before it, or start again with it */
} CliSpan;

/* The decoder must have given a frame. */
CliSpan cli_skipping_span (AVCodecContext *codec, const AVPacket *packet);
