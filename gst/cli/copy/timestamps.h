/* Gives a copied stream's packets the timestamps that a muxer needs, where the input lacks them or
 * has them wrong. It holds back a few packets, and keeps their order. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliTimestamps CliTimestamps;

/* `lacks_order` says that the container stores no times of display, as AVI does not. */
CliTimestamps *cli_timestamps_new (const AVStream *stream, bool lacks_order);
void cli_timestamps_free (CliTimestamps *timestamps);

void cli_timestamps_push (CliTimestamps *timestamps, const AVPacket *packet);
/* The next packet, for av_packet_free(), or NULL. `at_end` gives those that are held back. */
AVPacket *cli_timestamps_pop (CliTimestamps *timestamps, bool at_end);
