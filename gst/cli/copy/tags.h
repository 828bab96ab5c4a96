/* Carries a file's tags and chapters over, as each format stores them. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/muxer.h"

/* Those of the whole file that still hold for the new sound. */
AVDictionary *cli_tags_of_file (const CliDemuxer *demuxer);
/* Those of a converted track likewise, but with its old title. */
AVDictionary *cli_tags_of_track (const CliDemuxer *demuxer, const AVStream *track);

/* Gives `out` the tags of `track`, from which it is converted or copied. */
void cli_tags_give_converted (
    const CliDemuxer *demuxer, const AVStream *track, CliMuxer *muxer, AVStream *out);
void cli_tags_give_copied (const CliDemuxer *demuxer, const AVStream *track, AVStream *out);

typedef struct {
  gint64 origin_us; /* the output's time 0, in the input */
  unsigned rate_hz; /* the output's */
  bool is_excerpt;
  bool is_untouched; /* no track is converted */
} CliTagsPlan;

/* The tags of the whole file, and the chapters. */
void cli_tags_copy (const CliDemuxer *demuxer, CliMuxer *muxer, const CliTagsPlan *plan);
