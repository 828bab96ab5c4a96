#include "gst/cli/media/bitrate.h"

#include <math.h>

/* A variable rate wanders with the sound, and a short one is mostly its first and last packets. */
#define WANDER 0.2
#define SHORTEST_MEASURED_S 5.0

/* MPEG-1, MPEG-2, and what LAME allows of MPEG-2.5. */
static const struct {
  unsigned lowest_rate_hz, kbps[15];
} mp3_versions[] = {
  { 32000, { 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320 } },
  { 16000, { 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160 } },
  { 0, { 8, 16, 24, 32, 40, 48, 56, 64 } },
};

unsigned
cli_bitrate_nearest (enum AVCodecID codec, unsigned rate_hz, unsigned kbps)
{
  size_t version = 0;

  if (codec != AV_CODEC_ID_MP3)
    return kbps;
  while (rate_hz < mp3_versions[version].lowest_rate_hz)
    version++;

  const unsigned *step = mp3_versions[version].kbps;
  while (step[1] && 2 * kbps >= step[0] + step[1])
    step++;
  return *step;
}

char *
cli_bitrate_remark (const CliBitrate *bitrate, const char *codec_label)
{
  unsigned asked = bitrate->asked_kbps;

  if (asked == 0)
    return NULL;
  if (bitrate->set_kbps != asked)
    return g_strdup_printf (
        "%s cannot have %u kbit/s here; using %u", codec_label, asked, bitrate->set_kbps);
  if (bitrate->seconds < SHORTEST_MEASURED_S)
    return NULL;

  double made = 8e-3 * (double) bitrate->bytes / bitrate->seconds;
  return fabs (made - asked) <= WANDER * asked
      ? NULL
      : g_strdup_printf ("%s came to %.0f kbit/s for this sound, not %u", codec_label, made, asked);
}
