/* Carries cover pictures over, as each format stores them. */
#pragma once

#include "gst/cli/media/muxer.h"

/* After the tags. False if the format cannot hold it. `stream` is set if the picture is to be
 * written to that, once the muxer has started. */
bool cli_cover_add (const AVStream *cover, CliMuxer *muxer, AVStream **stream);
bool cli_cover_write (const AVStream *cover, CliMuxer *muxer, AVStream *stream, GError **error);
