/* The bit rate that was asked for, and the one that comes of it. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  unsigned asked_kbps; /* 0 for the codec's default */
  unsigned set_kbps;   /* what the encoder made of that */
  gint64 bytes;        /* written so far */
  double seconds;
} CliBitrate;

/* For an encoder that would round the rate and not tell. */
unsigned cli_bitrate_nearest (enum AVCodecID codec, unsigned rate_hz, unsigned kbps);

/* A warning for g_free(), or NULL if the rate is as asked. */
char *cli_bitrate_remark (const CliBitrate *bitrate, const char *codec_label);
