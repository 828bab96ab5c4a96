/* Feeds the encoder one unbroken stream of the right length, and counts it. At a new segment or a
 * jump in time, as in a chained Ogg file, an encoder would flush, and most cannot then go on. */
#pragma once

#include <gst/audio/audio.h>
#include <stdbool.h>

typedef struct {
  const GstAudioInfo *format; /* that the encoder gets */
  unsigned unflushed_frames;  /* that the encoder keeps of the end */
  bool keeps_start;           /* beside other streams; otherwise the sound starts at 0 */

  GstSegment segment;
  GstClockTime start_ns, last_decoded_ns;
  double decoded_s;
  _Atomic guint64 frames; /* into the encoder */
  guint64 packets;        /* out of it */
} CliFeed;

/* Watches what these elements give out: the audio at its own rate, as the encoder gets it, and
 * encoded. The first three fields must be set, and the others zero. */
void cli_feed_attach (CliFeed *feed, GstElement *decoded, GstElement *made, GstElement *encoded);
