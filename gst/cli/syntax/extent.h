/* How long a media file says that it is. Demuxers read a cut file up to the cut and report no
 * error, so this looks at the headers of WAV, AIFF, AVI, MP4, Matroska, Ogg, and MP3 with Xing's.
 */
#pragma once

#include <glib.h>

/* The least size of the whole file; 0 where it does not say, as when it was written to a pipe. */
guint64 cli_extent_stated_bytes (int fd);
