#include "gst/cli/learn/freeverb.h"

#include "gst/cli/flow.h"

#define ELEMENT_NAME "freeverb"

bool
cli_freeverb_available (void)
{
  gst_init (NULL, NULL);

  g_autoptr (GstElementFactory) factory = gst_element_factory_find (ELEMENT_NAME);
  return factory != NULL;
}

static bool
append_frames (void *stereo, const float *samples, size_t frames, GError **error)
{
  return g_array_append_vals (stereo, samples, (guint) frames);
}

float *
cli_freeverb_render (const float *mono, size_t frames, unsigned rate_hz, GError **error)
{
  g_autoptr (GstElement) pipeline = gst_object_ref_sink (gst_pipeline_new (NULL));
  g_autoptr (GArray) stereo = g_array_new (FALSE, FALSE, 2 * sizeof (float));
  GstElement *reverb = gst_element_factory_make (ELEMENT_NAME, NULL);
  g_autoptr (CliFlow) flow = reverb && gst_bin_add (GST_BIN (pipeline), reverb)
      ? cli_flow_new (pipeline, rate_hz, STAGE_STEREO, append_frames, stereo)
      : NULL;

  if (flow && cli_flow_push (flow, mono, frames, STAGE_MONO, NULL) &&
      cli_flow_finish (flow, NULL) && stereo->len == frames)
    return g_array_steal (stereo, NULL);
  cli_fail (error, CLI_EXIT_PLUGIN, "the element " ELEMENT_NAME " did not process an excerpt");
  return NULL;
}
