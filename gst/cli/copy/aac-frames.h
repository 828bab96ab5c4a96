/* Takes a broadcast's AAC out of its ADTS or LATM frames, for a format that has one header. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliAacFrames CliAacFrames;

/* NULL for any other stream. Otherwise it turns `codec` into that of the packets it will give. */
CliAacFrames *cli_aac_frames_new (AVCodecParameters *codec);
void cli_aac_frames_free (CliAacFrames *frames);

/* In place; the first packet brings the header as side data. False for one that is damaged, or
 * that this header cannot describe. */
bool cli_aac_frames_unwrap (CliAacFrames *frames, AVPacket *packet);

/* Whether the channels changed. Packets then name their own, which not every player follows. */
bool cli_aac_frames_changed (const CliAacFrames *frames);
