/* Encodes interleaved floats into one stream of a muxer. */
#pragma once

#include "gst/cli/media/muxer.h"
#include "gst/cli/media/stated.h"

typedef struct {
  unsigned rate_hz;      /* of the input; 48 kHz takes its place where the codec lacks it */
  unsigned bits;         /* of the input, which a lossless codec keeps as far as it can */
  unsigned bitrate_kbps; /* 0 for the codec's default */
  double start_s;
  float gain;
  CliStated stated; /* for a codec that can say so */
} CliEncoding;

typedef struct CliEncoder CliEncoder;

CliEncoder *cli_encoder_new (
    CliMuxer *muxer, const CliTarget *target, const CliEncoding *encoding, GError **error);
void cli_encoder_free (CliEncoder *encoder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliEncoder, cli_encoder_free)

unsigned cli_encoder_rate_hz (const CliEncoder *encoder);
/* Once, before the muxer starts. */
AVStream *cli_encoder_add_stream (CliEncoder *encoder);
const AVStream *cli_encoder_stream (const CliEncoder *encoder);
/* Its place among the audio, as --track counts. */
unsigned cli_encoder_track_number (const CliEncoder *encoder);

/* A CliSoundFunc. */
bool cli_encoder_write (void *data, const float *samples, size_t frames, GError **error);
bool cli_encoder_finish (CliEncoder *encoder, GError **error);

/* A warning for g_free() if the bit rate is not the one asked for, or else NULL. That of a variable
 * rate shows only at the end. */
char *cli_encoder_bitrate_remark (const CliEncoder *encoder);

/* The largest sample so far, before the gain. */
float cli_encoder_peak (const CliEncoder *encoder);
/* Whether integers could not hold it. */
bool cli_encoder_clipped (const CliEncoder *encoder);
