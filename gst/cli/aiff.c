#include "gst/cli/aiff.h"

#include "gst/cli/elements.h"

typedef struct {
  GstPad *pad;
  gulong block;
} Hold;

static void
hold_parser (GstBin *decodebin, GstElement *element, Hold *hold)
{
  if (!cli_element_is (element, "aiffparse"))
    return;
  hold->pad = gst_element_get_static_pad (element, "src");
  hold->block =
      gst_pad_add_probe (hold->pad, GST_PAD_PROBE_TYPE_BLOCK_DOWNSTREAM, NULL, NULL, NULL);
}

/* decodebin does all its connecting in its own handler of this signal. */
static void
release_parser (GstElement *typefind, guint probability, GstCaps *caps, Hold *hold)
{
  if (hold->pad)
    gst_pad_remove_probe (hold->pad, hold->block);
  gst_clear_object (&hold->pad);
}

void
cli_aiff_guard (GstElement *decodebin)
{
  g_autoptr (GstElement) typefind = gst_bin_get_by_name (GST_BIN (decodebin), "typefind");
  Hold *hold = g_new0 (Hold, 1);

  g_object_set_data_full (G_OBJECT (decodebin), "soundstage-aiff-hold", hold, g_free);
  g_signal_connect (decodebin, "element-added", G_CALLBACK (hold_parser), hold);
  g_signal_connect_after (typefind, "have-type", G_CALLBACK (release_parser), hold);
}
