/* AC-3 and E-AC-3 say in each frame whether they are a programme or go beside one. FFmpeg turns
 * only some of that into a stream's flags, and none of it for E-AC-3 in a broadcast. */
#pragma once

#include "gst/cli/media/libav.h"

/* Where there is a choice of tracks, adds those flags. The packets that it reads go into `ahead`.
 */
void cli_services_flag (AVFormatContext *format, GQueue *ahead);
