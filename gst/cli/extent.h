/* How long a media file says that it is. GStreamer's demuxers play a cut file up to the cut and
 * report no error, so this reads the headers itself. It knows WAV, AIFF, AVI, MP4, Matroska, Ogg,
 * FLAC, and MP3 with a Xing header. */
#pragma once

#include <glib.h>

/* From LAME's extension of the Xing header. */
typedef struct {
  guint64 coded_frames, delay_frames, sound_frames;
} CliMp3Extent;

/* What is stated is 0 where the file does not say, as when it was written to a pipe. */
typedef struct {
  guint64 actual_bytes;
  guint64 stated_bytes; /* the least size of the whole file */
  double stated_s;
  CliMp3Extent mp3;
} CliExtent;

CliExtent cli_extent_read (const char *path);
