/* Between FFmpeg's channels and the core's speakers. */
#pragma once

#include <libavutil/channel_layout.h>

#include "dsp/processor.h"

/* Gives the layout, and for each channel its place in it. Up to eight channels without positions
 * count as the usual layout. There may be at most STAGE_MAX_CHANNELS. */
StageLayout cli_channels_read (const AVChannelLayout *channels, unsigned *places);

/* The channels of a named layout stand in the same order in both. */
AVChannelLayout cli_channels_of (StageLayout layout);

/* How each channel of one layout plays on each of another, by ITU-R BS.775. */
typedef float CliGains[STAGE_MAX_CHANNELS][STAGE_MAX_CHANNELS];
void cli_channels_fold (StageLayout from, StageLayout to, CliGains gains);
