/* Reads the headers of AAC: bare, in ADTS and in LOAS (ISO/IEC 14496-3, sections 1.6, 1.7 and 4.4).
 */
#pragma once

#include "gst/cli/syntax/bits.h"

/* Before each element of a packet. */
enum {
  CLI_AAC_ID_BITS = 3,
  CLI_AAC_ID_SINGLE = 0,
  CLI_AAC_ID_DATA = 4,
  CLI_AAC_ID_PROGRAM = 5,
  CLI_AAC_ID_FILL = 6,
  CLI_AAC_ID_END = 7,
};

enum {
  CLI_AAC_OBJECT_SBR = 5,
  CLI_ADTS_SYNC = 0xfff,
};

/* Zeros for one that is not known. */
typedef struct {
  unsigned object_type, rate_index; /* of the core, without SBR */
  unsigned channel_configuration;
  bool has_options;      /* packets of 960 frames, a core coder or an extension */
  bool has_two_channels; /* which may be stereo or dual mono */
} CliAacConfig;

/* An AudioSpecificConfig, which may be empty. */
CliAacConfig cli_aac_read_config (const guint8 *bytes, int size);
/* Whether the header of an ADTS packet can say the same. */
bool cli_aac_fits_adts (CliAacConfig config);

/* Each reads up to the packet's first element, and updates `config`. False for another kind of
 * packet, and for LOAS that is not as broadcasts have it: one programme of one layer, and one
 * packet in each frame. */
bool cli_adts_read (CliBitReader *bits, CliAacConfig *config);
bool cli_loas_read (CliBitReader *bits, CliAacConfig *config, size_t *payload_bytes);

/* From the first element: whether there are two single channels, as ISDB sends two languages. */
bool cli_aac_is_dual_mono (CliBitReader *bits, CliAacConfig *config);
