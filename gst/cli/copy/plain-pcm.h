/* Turns PCM that only its own medium knows, such as a disc's, into the same samples as plain PCM.
 */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliPlainPcm CliPlainPcm;

/* NULL for any other stream. Otherwise it turns `codec` into that of the packets it will give. */
CliPlainPcm *cli_plain_pcm_new (AVCodecParameters *codec, AVRational time_base);
void cli_plain_pcm_free (CliPlainPcm *pcm);

/* In place. False for a packet that is damaged, or has another rate, depth or count of channels. */
bool cli_plain_pcm_rewrite (CliPlainPcm *pcm, AVPacket *packet);
