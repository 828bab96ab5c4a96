/**
 * SECTION:element-spatialenhance
 * @title: spatialenhance
 *
 * Widens stereo for closely spaced speakers and keeps its loudness. A narrow mix is widened a lot
 * and a wide one a little. Mono first becomes an uncorrelated pair; use m2sfilter instead where the
 * result may be folded back to mono.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! spatialenhance ! audioconvert ! autoaudiosink
 * ```
 *
 * Wider still, with the bass in the centre:
 *
 * ```sh
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! spatialenhance amount=0.8 bass-mono=120 ! wavenc ! filesink location=wide.wav
 * ```
 */
#include "dsp/enhance/enhance.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_SPATIAL_ENHANCE (gst_spatial_enhance_get_type ())
G_DECLARE_FINAL_TYPE (GstSpatialEnhance, gst_spatial_enhance, GST, SPATIAL_ENHANCE, GstStageFilter)

struct _GstSpatialEnhance {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstSpatialEnhance, gst_spatial_enhance, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (
    spatialenhance, "spatialenhance", GST_RANK_NONE, GST_TYPE_SPATIAL_ENHANCE)

static void
gst_spatial_enhance_class_init (GstSpatialEnhanceClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Spatial enhancer",
      "Filter/Effect/Audio", "Widens the image of stereo or mono audio", GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_enhance_algorithm,
      GST_STAGE_STEREO_IN_CAPS "; " GST_STAGE_MONO_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_spatial_enhance_init (GstSpatialEnhance *self)
{
}
