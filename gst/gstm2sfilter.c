/**
 * SECTION:element-m2sfilter
 * @title: m2sfilter
 *
 * Turns mono into stereo whose downmix is the input again. It pans neighbouring frequencies to
 * opposite sides, or has a neural network predict the side signal's spectrum.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! m2sfilter ! audioconvert ! autoaudiosink
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! m2sfilter width=0.4 focus=voice ! wavenc ! filesink location=wide.wav
 * ```
 */
#include "dsp/m2s/m2s.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_M2S_FILTER (gst_m2s_filter_get_type ())
G_DECLARE_FINAL_TYPE (GstM2sFilter, gst_m2s_filter, GST, M2S_FILTER, GstStageFilter)

struct _GstM2sFilter {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstM2sFilter, gst_m2s_filter, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (m2sfilter, "m2sfilter", GST_RANK_NONE, GST_TYPE_M2S_FILTER)

static void
gst_m2s_filter_class_init (GstM2sFilterClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Mono to stereo",
      "Filter/Effect/Audio", "Turns mono into stereo whose downmix is the input",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_m2s_algorithm,
      GST_STAGE_MONO_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_m2s_filter_init (GstM2sFilter *self)
{
}
