#include "gst/cli/quirks.h"

#include <gst/audio/audio.h>

#include "gst/cli/elements.h"

typedef struct {
  GstPad *pad;
  gulong block;
  bool past_first;
} Hold;

typedef struct {
  guint64 offset;
  unsigned repeats;
} Reads;

enum {
  MOST_REPEATED_READS = 1000
};

/* These start to push before decodebin has connected them, and then now and again stop for good on
 * a file that is in order. Only the first element is sure to be added before release_element(). */
static void
hold_element (GstBin *decodebin, GstElement *element, Hold *hold)
{
  if (hold->past_first)
    return;
  hold->past_first = true;
  if (!cli_element_is (element, "aiffparse") && !cli_element_is (element, "sfdec"))
    return;
  hold->pad = gst_element_get_static_pad (element, "src");
  hold->block =
      gst_pad_add_probe (hold->pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, NULL, NULL, NULL);
}

/* decodebin does all its connecting in its own handler of this signal. */
static void
release_element (GstElement *typefind, guint probability, GstCaps *caps, Hold *hold)
{
  if (hold->pad)
    gst_pad_remove_probe (hold->pad, hold->block);
  gst_clear_object (&hold->pad);
}

/* Without a mask, caps of more than two channels are not valid. 0 stands for no positions. */
static GstPadProbeReturn
add_channel_mask (GstPad *pad, GstPadProbeInfo *info, void *unused)
{
  GstEvent *event = GST_PAD_PROBE_INFO_EVENT (info);
  GstCaps *caps;
  int channels;

  if (GST_EVENT_TYPE (event) != GST_EVENT_CAPS)
    return GST_PAD_PROBE_OK;
  gst_event_parse_caps (event, &caps);

  const GstStructure *fields = gst_caps_get_structure (caps, 0);
  if (!gst_structure_get_int (fields, "channels", &channels) || channels <= 2 ||
      gst_structure_has_field (fields, "channel-mask"))
    return GST_PAD_PROBE_OK;

  g_autoptr (GstCaps) valid = gst_caps_copy (caps);
  gst_caps_set_simple (valid, "channel-mask", GST_TYPE_BITMASK, G_GUINT64_CONSTANT (0), NULL);
  gst_pad_push_event (pad, gst_event_new_caps (valid));
  return GST_PAD_PROBE_DROP;
}

/* The last buffer is as large as the others, and only its duration tells how much was filled. */
static GstPadProbeReturn
cut_to_duration (GstPad *pad, GstPadProbeInfo *info, void *unused)
{
  GstBuffer *buffer = GST_PAD_PROBE_INFO_BUFFER (info);
  GstAudioInfo format;

  if (cli_pad_audio_format (pad, &format) && GST_BUFFER_DURATION_IS_VALID (buffer)) {
    gsize frames = GST_CLOCK_TIME_TO_FRAMES (GST_BUFFER_DURATION (buffer), format.rate);

    if (frames * (gsize) format.bpf < gst_buffer_get_size (buffer))
      GST_PAD_PROBE_INFO_DATA (info) = gst_audio_buffer_truncate (buffer, format.bpf, 0, frames);
  }
  return GST_PAD_PROBE_OK;
}

/* sfdec reads Wave64, and libsndfile's rarer formats. */
static void
mend_sfdec (GstBin *decodebin, GstElement *element)
{
  if (!cli_element_is (element, "sfdec"))
    return;
  cli_watch_output (element, GST_PAD_PROBE_TYPE_EVENT_DOWNSTREAM, add_channel_mask, NULL, NULL);
  cli_watch_output (element, GST_PAD_PROBE_TYPE_BUFFER, cut_to_duration, NULL, NULL);
}

/* gst-libav reports the end of a file as a read of no bytes, which FFmpeg 5 may repeat for ever, as
 * its NUT demuxer does. A read that a probe has handled counts as failed, which ends the stream. */
static GstPadProbeReturn
fail_endless_reads (GstPad *pad, GstPadProbeInfo *info, void *data)
{
  Reads *reads = data;

  reads->repeats = info->offset == reads->offset ? reads->repeats + 1 : 0;
  reads->offset = info->offset;
  return reads->repeats < MOST_REPEATED_READS ? GST_PAD_PROBE_PASS : GST_PAD_PROBE_HANDLED;
}

static void
mend_avdemux (GstBin *decodebin, GstElement *element)
{
  GstElementFactory *factory = gst_element_get_factory (element);

  if (!factory || !g_str_has_prefix (GST_OBJECT_NAME (factory), "avdemux_"))
    return;

  g_autoptr (GstPad) pad = gst_element_get_static_pad (element, "sink");
  gst_pad_add_probe (pad,
      GST_PAD_PROBE_TYPE_PULL | GST_PAD_PROBE_TYPE_BLOCK | GST_PAD_PROBE_TYPE_BUFFER,
      fail_endless_reads, g_new0 (Reads, 1), g_free);
}

void
cli_quirks_attach (GstElement *decodebin)
{
  g_autoptr (GstElement) typefind = gst_bin_get_by_name (GST_BIN (decodebin), "typefind");
  Hold *hold = g_new0 (Hold, 1);

  g_object_set_data_full (G_OBJECT (decodebin), "soundstage-hold", hold, g_free);
  g_signal_connect (decodebin, "element-added", G_CALLBACK (hold_element), hold);
  g_signal_connect (decodebin, "element-added", G_CALLBACK (mend_sfdec), NULL);
  g_signal_connect (decodebin, "element-added", G_CALLBACK (mend_avdemux), NULL);
  g_signal_connect_after (typefind, "have-type", G_CALLBACK (release_element), hold);
}
