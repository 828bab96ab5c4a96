/* Gives a copied stream's packets the stamps that a muxer needs, where the input lacks them or has
 * them wrong. It holds back a few packets, and keeps their order. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliStamps CliStamps;

/* `lacks_order` says that the container stores no times of display, as AVI does not. */
CliStamps *cli_stamps_new (const AVStream *stream, bool lacks_order);
void cli_stamps_free (CliStamps *stamps);

void cli_stamps_push (CliStamps *stamps, const AVPacket *packet);
/* The next packet, for av_packet_free(), or NULL. `at_end` gives those that are held back. */
AVPacket *cli_stamps_pop (CliStamps *stamps, bool at_end);
