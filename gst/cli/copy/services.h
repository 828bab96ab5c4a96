/* The services of a broadcast: each has a number, a name and some of the streams. */
#pragma once

#include "gst/cli/media/libav.h"

/* Puts `out`, a stream of an MPEG-TS file, into the services that have stream `index` of `in`. If
 * none has, it goes into the first, or into one that is named after the file's title. */
void cli_services_add (
    const AVFormatContext *in, int index, AVFormatContext *file, const AVStream *out);
