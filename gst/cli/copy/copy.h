/* Lays out the output's streams, and copies all that is not converted. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/encoder.h"

/* A track that the user chose. */
typedef struct {
  int index;           /* of its stream in the input */
  CliEncoder *encoder; /* NULL to copy it, into a format that takes it */
} CliNewTrack;

typedef struct {
  gint64 origin_us;
  const CliNewTrack *tracks;
  unsigned track_count;
  bool keeps_original; /* never in an excerpt */
  bool is_excerpt;     /* which has the new tracks, the tags and the covers, and nothing else */
  /* One that has read the same file to its end, and outlives the copy; or NULL. */
  const CliDemuxer *heard;
} CliCopyPlan;

typedef struct CliCopy CliCopy;

/* Where the output's time 0 lies on the input's timeline, if the sound starts at `start_s`. */
gint64 cli_copy_origin_us (const CliDemuxer *demuxer, const CliFormat *format, double start_s);

/* Adds the streams, tags and chapters, with each encoder's stream in the place of its track, and
 * starts the muxer. From then on it copies the packets that the demuxer reads. It adds the name of
 * each stream that it leaves out to `losses`, but fails on video. The demuxer's own track is the
 * first of the plan's. */
CliCopy *cli_copy_new (CliDemuxer *demuxer, CliMuxer *muxer, const CliCopyPlan *plan,
    GPtrArray *losses, GError **error);
void cli_copy_free (CliCopy *copy);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (CliCopy, cli_copy_free)

/* Where no reader shares the demuxer: reads on to that time of the input, which may be infinite.
 * It reads nothing if no packets are to be copied. */
bool cli_copy_advance (CliCopy *copy, double until_s, GError **error);

/* Also finishes the muxer. It adds what turned out to be lost. */
bool cli_copy_finish (CliCopy *copy, GPtrArray *losses, GError **error);
