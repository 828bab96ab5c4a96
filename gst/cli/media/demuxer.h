/* Takes a file apart into packets. It opens nothing else: no other file, and no network. */
#pragma once

#include "gst/cli/media/clock.h"
#include "gst/cli/media/file.h"

/* Gets every packet, of every stream. */
typedef bool (*CliPacketFunc) (void *data, const AVPacket *packet, GError **error);

typedef struct {
  CliFile *file;
  AVFormatContext *format;
  AVStream *track;       /* the audio to decode */
  unsigned stream_count; /* at first; a broadcast may add more, of which subtitles are read */
  /* A reader leaves the other streams unread unless this is set. Demuxers that read the same
   * streams put them on the same timeline. */
  bool reads_all;
  CliPacketFunc on_packet;
  void *on_packet_data;

  AVIOContext *io;
  CliClock *clock;
  GQueue ahead; /* packets that were read while it opened */
  gint64 offset;
  int read_errno;
} CliDemuxer;

/* The file must outlive it. `track` is a number from 1 or a language, or NULL for the main one. */
CliDemuxer *cli_demuxer_new (CliFile *file, const char *track, GError **error);
void cli_demuxer_free (CliDemuxer *demuxer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliDemuxer, cli_demuxer_free)

/* Whether the container is one of these, such as "mov,avi", by FFmpeg's names. */
bool cli_demuxer_is (const CliDemuxer *demuxer, const char *names);

/* The numbers that --track gives these streams, for g_array_unref(): one unsigned for each track
 * that `choices` name, in the file's order and never twice. "all" names all that have sound, and
 * NULL the main one. */
GArray *cli_demuxer_find_tracks (const CliDemuxer *demuxer, char *const *choices, GError **error);

/* Reads the next packet of any stream. At the end of the file, that has no data. */
bool cli_demuxer_read (CliDemuxer *demuxer, AVPacket *packet, GError **error);
/* Reads on to the track's next packet, or to the end. */
bool cli_demuxer_next (CliDemuxer *demuxer, AVPacket *packet, GError **error);

/* The entry for --track, over a string for g_free(). */
#define CLI_TRACK_OPTION(track) \
  { \
    "track", 't', 0, G_OPTION_ARG_STRING, (track), \
        "The audio track, counted from 1 or by language (default: the main one)", "N|LANGUAGE" \
  }
