/* Writes into a finished file what GStreamer's muxers leave out of its header. */
#pragma once

#include "dsp/speakers.h"
#include "gst/cli/command.h"

typedef struct {
  const char *path; /* for messages */
  int fd;
  unsigned rate_hz;
  StageLayout speakers;
  guint64 frames;  /* into the encoder */
  guint64 packets; /* out of it */
} CliWritten;

typedef bool CliHeaderFix (const CliWritten *written, GError **error);

/* wavenc states no speakers where it takes them for the usual ones, but readers disagree on what
 * is usual: FFmpeg then plays the left rear of quad from the centre. */
CliHeaderFix cli_fix_wav_speakers;

/* An encoder adds silence at both ends. These tell players how much, so that the sound keeps its
 * length and stays in step with the picture. In MP4 the movie's timescale must be the rate. */
CliHeaderFix cli_fix_mp4_length, cli_fix_mp3_length;

/* matroskamux 1.22.0 writes a tag in GStreamer's own quoting, which other programs then show. */
CliHeaderFix cli_fix_matroska_tags;
