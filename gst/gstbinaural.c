/**
 * SECTION:element-binaural
 * @title: binaural
 *
 * Renders any channel layout for headphones. Each speaker is heard from its place, through a
 * measured head from a SOFA file, in a small room. Music keeps its tone and loudness.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! binaural ! audioconvert ! autoaudiosink
 * ```
 *
 * Five speakers and no room, with the head turned to the left one:
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! upmix5 ! binaural room=0 yaw=30 ! wavenc ! filesink location=ears.wav
 * ```
 */
#include "dsp/binaural/binaural.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_BINAURAL (gst_binaural_get_type ())
G_DECLARE_FINAL_TYPE (GstBinaural, gst_binaural, GST, BINAURAL, GstStageFilter)

struct _GstBinaural {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstBinaural, gst_binaural, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (binaural, "binaural", GST_RANK_NONE, GST_TYPE_BINAURAL)

static void
gst_binaural_class_init (GstBinauralClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Binaural renderer",
      "Filter/Effect/Converter/Audio", "Renders any channel layout for headphones",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_binaural_algorithm,
      GST_STAGE_ANY_LAYOUT_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_binaural_init (GstBinaural *self)
{
}
