/**
 * SECTION:element-psdecode
 * @title: psdecode
 *
 * Turns mono into stereo with a parametric-stereo decoder. The image, a level difference and a
 * coherence for each of 34 bands, comes from a generator that has learned from real music, or from
 * a file that `soundstage encode` wrote.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! psdecode ! audioconvert ! autoaudiosink
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! psdecode seed=7 mono-compatible=true ! wavenc ! filesink location=wide.wav
 * ```
 */
#include "dsp/ps/decoder.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_PS_DECODE (gst_ps_decode_get_type ())
G_DECLARE_FINAL_TYPE (GstPsDecode, gst_ps_decode, GST, PS_DECODE, GstStageFilter)

struct _GstPsDecode {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstPsDecode, gst_ps_decode, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (psdecode, "psdecode", GST_RANK_NONE, GST_TYPE_PS_DECODE)

static void
gst_ps_decode_class_init (GstPsDecodeClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Parametric stereo decoder",
      "Filter/Effect/Audio", "Turns mono into stereo with a generated or a stored image",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_ps_algorithm,
      GST_STAGE_MONO_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_ps_decode_init (GstPsDecode *self)
{
}
