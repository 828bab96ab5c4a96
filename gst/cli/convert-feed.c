#include "gst/cli/convert-feed.h"

#include <math.h>

#include "gst/cli/elements.h"

/* audioresample can end this much short, at the lower of its two rates. */
#define RESAMPLER_SHORTFALL_S (2.0 / 8000)
#define LONGEST_WAIT_NS (60 * GST_SECOND)

static gsize
frames_in (GstPadProbeInfo *info, const GstAudioInfo *format)
{
  return gst_buffer_get_size (GST_PAD_PROBE_INFO_BUFFER (info)) / (gsize) format->bpf;
}

static GstPadProbeReturn
count_decoded (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  CliFeed *feed = data;
  GstAudioInfo format;

  feed->last_decoded_ns = GST_BUFFER_PTS (GST_PAD_PROBE_INFO_BUFFER (info));
  if (cli_pad_audio_format (pad, &format))
    feed->decoded_s += (double) frames_in (info, &format) / format.rate;
  return GST_PAD_PROBE_OK;
}

/* A gap event becomes silence, which lengthens a sound that has ended before the picture. Without
 * it the picture waits in memory for more sound, so a very long gap does pass. */
static GstPadProbeReturn
drop_short_gap (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  const CliFeed *feed = data;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  GstClockTime start_ns;

  if (GST_EVENT_TYPE (event) != GST_EVENT_GAP)
    return GST_PAD_PROBE_OK;
  gst_event_parse_gap (event, &start_ns, NULL);
  return start_ns < feed->last_decoded_ns + LONGEST_WAIT_NS ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
}

static GstClockTime
next_time_ns (const CliFeed *feed)
{
  return feed->start_ns + GST_FRAMES_TO_CLOCK_TIME (feed->frames, feed->format->rate);
}

static GstPadProbeReturn
restamp (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  CliFeed *feed = data;
  GstBuffer *buffer = gst_buffer_make_writable (GST_PAD_PROBE_INFO_BUFFER (info));

  GST_PAD_PROBE_INFO_DATA (info) = buffer;
  if (feed->frames == 0 && feed->keeps_start) {
    GstClockTime start_ns =
        gst_segment_to_running_time (&feed->segment, GST_FORMAT_TIME, GST_BUFFER_PTS (buffer));
    feed->start_ns = GST_CLOCK_TIME_IS_VALID (start_ns) ? start_ns : 0;
  }
  GST_BUFFER_FLAG_UNSET (buffer, GST_BUFFER_FLAG_DISCONT);
  GST_BUFFER_PTS (buffer) = GST_BUFFER_DTS (buffer) = next_time_ns (feed);
  feed->frames += frames_in (info, feed->format);
  GST_BUFFER_DURATION (buffer) = next_time_ns (feed) - GST_BUFFER_PTS (buffer);
  return GST_PAD_PROBE_OK;
}

static GstPadProbeReturn
count_packets (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  ((CliFeed *) data)->packets++;
  return GST_PAD_PROBE_OK;
}

static void
complete_with_silence (CliFeed *feed, GstPad *encoder)
{
  double missing = round (feed->decoded_s * feed->format->rate) - (double) feed->frames;
  gsize rounding =
      missing > 0 && missing <= RESAMPLER_SHORTFALL_S * feed->format->rate ? (gsize) missing : 0;
  gsize size = (rounding + feed->unflushed_frames) * (gsize) feed->format->bpf;

  feed->frames += rounding;
  if (size > 0)
    gst_pad_chain (encoder, gst_buffer_new_wrapped (g_malloc0 (size), size));
}

static GstPadProbeReturn
filter_event (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  CliFeed *feed = data;
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  g_autoptr (GstPad) encoder = gst_pad_get_peer (pad);

  switch (GST_EVENT_TYPE (event)) {
    case GST_EVENT_SEGMENT:
      gst_event_copy_segment (event, &feed->segment);
      return cli_probe_one_segment (pad, info, NULL);
    case GST_EVENT_STREAM_START:
    case GST_EVENT_CAPS:
      return feed->frames > 0 ? GST_PAD_PROBE_DROP : GST_PAD_PROBE_OK;
    case GST_EVENT_GAP:
      return GST_PAD_PROBE_DROP;
    case GST_EVENT_EOS:
      complete_with_silence (feed, encoder);
      return GST_PAD_PROBE_OK;
    default:
      return GST_PAD_PROBE_OK;
  }
}

void
cli_feed_attach (CliFeed *feed, GstElement *decoded, GstElement *made, GstElement *encoded)
{
  cli_watch_output (decoded, GST_PAD_PROBE_TYPE_BUFFER, count_decoded, feed, NULL);
  cli_watch_output (decoded, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, drop_short_gap, feed, NULL);
  cli_watch_output (made, GST_PAD_PROBE_TYPE_BUFFER, restamp, feed, NULL);
  cli_watch_output (made, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, filter_event, feed, NULL);
  cli_watch_output (encoded, GST_PAD_PROBE_TYPE_BUFFER, count_packets, feed, NULL);
}
