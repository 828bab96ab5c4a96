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

static const GEnumValue generators[] = {
  { STAGE_PS_DECORR, "Diffuse, with nothing panned", "decorr" },
  { STAGE_PS_NEAREST, "The image of the most similar music in an index", "nearest" },
  { STAGE_PS_REGRESSION, "A network's expected image", "regression" },
  { STAGE_PS_AUTOREGRESSIVE, "An image that a network samples band by band", "autoregressive" },
  { STAGE_PS_MASKED, "An image that a network samples a patch at a time", "masked" },
  { STAGE_PS_FILE, "The image in a parameter file", "file" },
  { 0 },
};

#define SETTING(field) .offset = G_STRUCT_OFFSET (StagePsSettings, field)

static const GstStageProperty properties[] = {
  { "generator", "Generator", "Where the stereo image comes from", GST_STAGE_ENUM,
      SETTING (generator), .enum_name = "GstPsDecodeGenerator", .enum_values = generators,
      .rebuilds = TRUE },
  { "model", "Model", "GGUF file with the generator's index or network (NULL = the shipped one)",
      GST_STAGE_PATH, SETTING (model) },
  { "parameters", "Parameters", "File from 'soundstage encode', for the file generator",
      GST_STAGE_PATH, SETTING (parameters) },
  { "width", "Width", "Scales level differences and incoherence; 0 copies the input to both sides",
      GST_STAGE_DOUBLE, SETTING (width), .maximum = 2 },
  { "mono-compatible", "Mono compatible",
      "Make (L + R) / 2 the input, in place of keeping its power", GST_STAGE_BOOLEAN,
      SETTING (mono_compatible) },
  { "seed", "Seed", "Picks one of the plausible mixes (nearest, autoregressive and masked)",
      GST_STAGE_UINT, SETTING (seed), .maximum = G_MAXUINT },
  { "smoothing", "Smoothing", "How much of the image carries over to the next 23 ms (nearest)",
      GST_STAGE_DOUBLE, SETTING (smoothing), .maximum = 1 },
  { "temperature", "Temperature",
      "Randomness of autoregressive and masked sampling (negative = the model's own)",
      GST_STAGE_DOUBLE, SETTING (temperature), .minimum = -1, .maximum = STAGE_PS_MAX_TEMPERATURE },
  { "guidance", "Guidance",
      "Weight of the audio in autoregressive and masked sampling (negative = the model's own)",
      GST_STAGE_DOUBLE, SETTING (guidance), .minimum = -1, .maximum = STAGE_PS_MAX_GUIDANCE },
  { "steps", "Steps", "Unmasking steps for each patch of masked (0 = the model's own)",
      GST_STAGE_UINT, SETTING (steps), .maximum = STAGE_PS_MAX_STEPS },
  { "refine", "Refine",
      "Keep the image of nearest wide, balanced and solid in the bass; false gives the published "
      "method",
      GST_STAGE_BOOLEAN, SETTING (refine) },
  { "voice-anchor", "Voice anchor", "Leave speech in the middle, and spread only the rest",
      GST_STAGE_BOOLEAN, SETTING (voice_anchor) },
  { 0 },
};

static void
gst_ps_decode_class_init (GstPsDecodeClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Parametric stereo decoder",
      "Filter/Effect/Audio", "Turns mono into stereo with a generated or a stored image",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_ps_algorithm, properties,
      GST_STAGE_MONO_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_ps_decode_init (GstPsDecode *self)
{
}
