/* How AAC names its speakers (ISO/IEC 14496-3, sections 1.6.2.1 and 4.4.1). */
#pragma once

#include "gst/cli/media/bits.h"
#include "gst/cli/media/libav.h"

enum {
  CLI_AAC_ID_BITS = 3, /* before each element of a packet */
  CLI_AAC_ID_PROGRAM = 5,
  CLI_AAC_ID_END = 7,
};

/* What the header of an ADTS packet can say. */
typedef struct {
  unsigned object_type, rate_index; /* of the core, without SBR */
  unsigned channel_configuration;
} CliAacConfig;

/* Reads an AudioSpecificConfig. False unless ADTS can say the same. */
bool cli_aac_read_config (CliBitReader *reader, CliAacConfig *config);
/* The same for a stream's own. */
bool cli_aac_config_of (const AVCodecParameters *codec, CliAacConfig *config);

/* A program_config_element for the channel configuration, if there is such a one. */
bool cli_aac_write_program (CliBitWriter *writer, const CliAacConfig *config);

/* Mends the header that FFmpeg's encoder gave a stream, which in truth has these channels. */
void cli_aac_state_channels (AVCodecParameters *codec, const AVChannelLayout *channels);
