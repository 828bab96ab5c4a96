/* Writes how AAC names its speakers (ISO/IEC 14496-3, sections 1.6.2.1 and 4.4.1). */
#pragma once

#include "gst/cli/media/libav.h"
#include "gst/cli/syntax/aac-header.h"

/* A program_config_element for the channel configuration, if there is such a one. */
bool cli_aac_write_program (CliBitWriter *writer, const CliAacConfig *config);

/* Mends the header that FFmpeg's encoder gave a stream, which in truth has these channels. */
void cli_aac_state_channels (AVCodecParameters *codec, const AVChannelLayout *channels);
