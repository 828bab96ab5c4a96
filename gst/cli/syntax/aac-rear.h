/* The rear centre of 6.1 AAC. FFmpeg's encoder would code that layout's LFE as an ordinary channel,
 * which no header can then call an LFE. So it gets 5.1, and a second encoder adds this speaker. */
#pragma once

#include "gst/cli/media/libav.h"

typedef struct CliAacRear CliAacRear;

/* Turns an encoder that is set up for 6.1, and not yet open, into one for the other six channels.
 * NULL if there is no such encoding. */
CliAacRear *cli_aac_rear_new (AVCodecContext *others);
void cli_aac_rear_free (CliAacRear *rear);

/* As avcodec_send_frame() with all seven channels, and avcodec_receive_packet(). */
int cli_aac_rear_send (CliAacRear *rear, const AVFrame *frame);
int cli_aac_rear_receive (CliAacRear *rear, AVPacket *packet);

gint64 cli_aac_rear_bitrate (const CliAacRear *rear);
