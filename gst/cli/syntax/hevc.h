/* Names the HEVC tracks of an MP4 or QuickTime file (ISO/IEC 14496-15, section 8.4.1).
 *
 * Apple's players want hvc1, which promises that the header has every parameter set; only the last
 * packet shows whether it does. Dolby Vision without a plain base layer has names of its own, which
 * FFmpeg 5 cannot write. So both are put in once FFmpeg has written the header. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct {
  const AVStream *stream;
  bool has_packets;
  bool is_promised; /* by the input */
  bool strays;      /* from the header's parameter sets */
  bool is_dolby_vision;
} CliHevcTrack;

/* Also gives `out`, a copy of `in`, the name that FFmpeg is to write. */
CliHevcTrack cli_hevc_track (const AVStream *in, AVStream *out, bool holds_dolby_vision);
void cli_hevc_watch (CliHevcTrack *track, const AVPacket *packet);

/* Mends a file with these tracks, or the start of a stream of fragments. False if it cannot write,
 * with errno. */
bool cli_hevc_name_tracks (int fd, const CliHevcTrack *tracks, size_t count, bool is_whole);
