/**
 * SECTION:element-upmix5
 * @title: upmix5
 *
 * Turns stereo into surround. Sources keep their places across the front speakers, dialogue goes to
 * the centre, and ambience is spread round the listener. Downstream caps choose the layout: 5.0
 * unless they ask for another, from 2.1 to 7.1.4.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! wavparse ! upmix5 ! wavenc ! filesink location=upmixed.wav
 * ```
 * Writes 5.0, with the engine of low latency.
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! wavparse ! upmix5 engine=spectral ! audio/x-raw,channels=6 ! audioconvert ! autoaudiosink
 * ```
 * Plays 5.1, with the engine that separates best.
 */
#include "dsp/layouts.h"
#include "dsp/upmix/upmix.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_UPMIX5 (gst_upmix5_get_type ())
G_DECLARE_FINAL_TYPE (GstUpmix5, gst_upmix5, GST, UPMIX5, GstStageFilter)

struct _GstUpmix5 {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstUpmix5, gst_upmix5, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (upmix5, "upmix5", GST_RANK_NONE, GST_TYPE_UPMIX5)

static void
gst_upmix5_class_init (GstUpmix5Class *klass)
{
  g_autoptr (GString) src_caps = g_string_new (NULL);

  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    if (stage_upmix_supports (stage_layout_of_mask (row->mask)))
      gst_stage_caps_describe_layout (src_caps, stage_layout_of_mask (row->mask));
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Stereo to surround upmixer",
      "Filter/Effect/Audio", "Turns stereo into surround, from 2.1 to 7.1.4",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_upmix_algorithm,
      GST_STAGE_STEREO_IN_CAPS, src_caps->str);
}

static void
gst_upmix5_init (GstUpmix5 *self)
{
}
