/* What AC-3 and E-AC-3 tell a receiver (ATSC A/52, section 5.4.2 and annexes D and E). */
#pragma once

#include "gst/cli/media/libav.h"
#include "gst/cli/media/stated.h"

/* As options of FFmpeg's encoder, which leaves out what its layout has no field for. */
void cli_dolby_add_options (AVDictionary **options, enum AVCodecID codec, const CliStated *stated);
