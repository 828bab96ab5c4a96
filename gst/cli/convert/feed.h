/* Reads the converted tracks of one part side by side. Each has a demuxer of its own, so none waits
 * in memory for another, however the file is interleaved. */
#pragma once

#include "gst/cli/convert/conversion.h"
#include "gst/cli/progress.h"

typedef struct {
  CliProgress *progress;
  const unsigned *rates_hz; /* one for each sound; NULL for their own */
  bool follows_layout; /* where the chain can; else each is mixed into the layout it starts in */
  /* That of the output's other streams, or NULL. Of a pipe, the only track is read from it. */
  CliDemuxer *company;
} CliFeedSetup;

typedef struct {
  unsigned sound;
  CliBlock block; /* each sound's last one only says that it has ended */
  const CliAudioInfo *info;
  double time_s; /* of its end, on the file's timeline */
  bool is_over;  /* for all of them */
} CliFed;

typedef struct CliFeed CliFeed;

CliFeed *cli_feed_new (
    const CliConversion *conversion, unsigned part, const CliFeedSetup *setup, GError **error);
void cli_feed_free (CliFeed *feed);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliFeed, cli_feed_free)

const CliAudioInfo *cli_feed_info (const CliFeed *feed, unsigned sound);

/* A block of the sound that is furthest behind. False on an error, and when it is over. */
bool cli_feed_next (CliFeed *feed, CliFed *fed, GError **error);

/* That of the first sound, once the feed is over; NULL unless it found late streams. */
CliDemuxer *cli_feed_steal_demuxer (CliFeed *feed);

/* With that take's track as its own. */
CliDemuxer *cli_take_open (CliFile *file, unsigned number, GError **error);
