/* Carries one stream into the output undecoded, or as little changed as the format allows. */
#pragma once

#include "gst/cli/media/demuxer.h"
#include "gst/cli/media/muxer.h"

typedef struct CliRoute CliRoute;

/* Adds the stream to the muxer, `origin_us` earlier; or gives NULL if the format cannot hold it.
 * Both functions with `losses` add what of the stream is lost. */
CliRoute *cli_route_new (const CliDemuxer *demuxer, const AVStream *stream, CliMuxer *muxer,
    gint64 origin_us, GPtrArray *losses);
void cli_route_free (CliRoute *route);

AVStream *cli_route_output (const CliRoute *route);

bool cli_route_take (CliRoute *route, const AVPacket *packet, GError **error);
/* Subtitles wait until the input has been read to their time. */
bool cli_route_release (CliRoute *route, double read_s, GError **error);
bool cli_route_finish (CliRoute *route, GPtrArray *losses, GError **error);

/* For g_free(): the stream's name in a message. */
char *cli_stream_describe (const AVStream *stream, bool is_late);
/* A broadcast or a disc lists streams that it never sends. */
bool cli_stream_is_unsent (const AVStream *stream);
