/* How long a media file says that it is. GStreamer's demuxers play a cut file up to the cut and
 * report no error, so this reads the headers itself. It knows WAV, AIFF, AVI, MP4, Matroska, Ogg,
 * FLAC, and MP3 with a Xing header. */
#pragma once

#include <glib.h>

/* Each is 0 where the file does not say, as when it was written to a pipe. */
typedef struct {
  guint64 bytes; /* the least size of the whole file */
  double duration_s;
} CliExtent;

CliExtent cli_extent_read (const char *path);
