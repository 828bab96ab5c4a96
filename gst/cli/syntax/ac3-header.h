/* The bit stream information of AC-3 and E-AC-3: ATSC A/52, section 5.3.2 and annexes D and E. */
#pragma once

#include <libavcodec/avcodec.h>

#include "gst/cli/media/stated.h"

/* Takes dialnorm, mix levels, dual mono and objects from a packet's first programme, which is the
 * one that FFmpeg decodes. If it has none, or that is damaged, `stated` stays as it is. */
void cli_ac3_read (const uint8_t *data, size_t size, CliStated *stated);

/* False unless the packet starts with a whole frame of the first programme. */
bool cli_ac3_read_service (const uint8_t *data, size_t size, enum AVAudioServiceType *service);
