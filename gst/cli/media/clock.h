/* Puts a file's packets on one timeline. Broadcasts, discs and joined files restart their
 * timestamps, and damage gives wild ones: a step back, or over an hour ahead, is taken out. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliClock CliClock;

/* For g_free(). */
CliClock *cli_clock_new (const AVFormatContext *format);

/* Takes the packets in the file's order, of subtitles and of the streams it had at first. */
void cli_clock_restamp (CliClock *clock, const AVStream *stream, AVPacket *packet);
