/* Carries a file's tags, chapters and covers over, as each format stores them. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/muxer.h"

/* Those of the whole file that still hold for the new sound. */
AVDictionary *cli_tags_of_file (const CliDemuxer *demuxer);
/* Those of the converted track likewise. */
AVDictionary *cli_tags_of_track (const CliDemuxer *demuxer);

/* The tags and the chapters, which move `origin_us` earlier. `rate_hz` is the output's. */
void cli_tags_copy (const CliDemuxer *demuxer, CliMuxer *muxer, gint64 origin_us, unsigned rate_hz);

/* Into a format that keeps covers as attachments or as comments. False if it cannot. */
bool cli_tags_attach_cover (const AVStream *cover, CliMuxer *muxer);
bool cli_tags_comment_cover (const AVStream *cover, CliMuxer *muxer);
