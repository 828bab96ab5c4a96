/* Puts packets together into a file or a pipe. Errors name it and the cause. */
#pragma once

#include "gst/cli/media/file.h"
#include "gst/cli/media/formats.h"

#define CLI_QUICKTIME_MUXERS "mov,mp4,ipod"

typedef struct {
  AVFormatContext *format; /* streams, tags and chapters are the caller's to add */
  AVDictionary *options;
  const CliFormat *kind;

  GMutex lock;
  const char *name;
  int fd, write_errno;
  int head_fd; /* a copy of what first went into a pipe, or -1 */
  gint64 head_bytes;
  GArray *hevc_tracks;
  bool is_pipe, has_header;
  GQueue waiting; /* packets, for the header */
  gint64 waiting_bytes;
} CliMuxer;

/* Unless `is_pipe`, it empties the file first. With -1 for `fd` it writes nowhere. `name` must
 * outlive it. */
CliMuxer *cli_muxer_new (const CliFormat *format, const char *name, int fd, bool is_pipe);
void cli_muxer_free (CliMuxer *muxer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliMuxer, cli_muxer_free)

/* Whether the container is one of these, such as "ogg,opus", by FFmpeg's names. */
bool cli_muxer_is (const CliMuxer *muxer, const char *names);

/* A stream with the codec and the pictures' shape, rotation and colours of another. */
AVStream *cli_muxer_add_copy (CliMuxer *muxer, const AVStream *stream);
/* Whether the format takes such a stream as it is. */
bool cli_format_takes (const CliFormat *format, const AVStream *stream);

/* Into a pipe, the header waits for AAC that brings its own with its first packet. */
bool cli_muxer_start (CliMuxer *muxer, GError **error);
/* Empties the packet, whose timestamps count in `time_base`. Any thread may call it. */
bool cli_muxer_write (
    CliMuxer *muxer, AVStream *stream, AVPacket *packet, AVRational time_base, GError **error);
bool cli_muxer_finish (CliMuxer *muxer, GError **error);

/* What was written, to read back; of a pipe, the start. */
CliFile *cli_muxer_written (const CliMuxer *muxer);
