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

static const GEnumValue methods[] = {
  { STAGE_M2S_SPECTRAL, "Panning filter with centre focus", "spectral" },
  { STAGE_M2S_FIR, "Static panning filter, for less latency", "fir" },
  { STAGE_M2S_DNN, "Side signal shaped by a neural network", "dnn" },
  { 0 },
};

static const GEnumValue focus_modes[] = {
  { STAGE_M2S_FOCUS_NONE, "Spread everything", "none" },
  { STAGE_M2S_FOCUS_ENERGY, "Centre the strongest frequencies", "energy" },
  { STAGE_M2S_FOCUS_TONALITY, "Centre steady partials", "tonality" },
  { STAGE_M2S_FOCUS_VOICE, "Centre dialogue", "voice" },
  { 0 },
};

static const GEnumValue levels[] = {
  { STAGE_M2S_LEVEL_UNITY, "(L + R) / 2 is the input", "unity" },
  { STAGE_M2S_LEVEL_SUM, "L + R is the input", "sum" },
  { 0 },
};

#define SETTING(field) .offset = G_STRUCT_OFFSET (StageM2sSettings, field)

const GstStageProperty gst_m2sfilter_properties[] = {
  { "method", "Method", "How the side signal is made", GST_STAGE_ENUM, SETTING (method),
      .enum_name = "GstM2sFilterMethod", .enum_values = methods, .rebuilds = TRUE },
  { "width", "Width", "Stereo width; 0 copies the input to both sides", GST_STAGE_DOUBLE,
      SETTING (spread.width), .maximum = 1 },
  { "low-cutoff", "Low cutoff", "Sound below this frequency (Hz) stays centred", GST_STAGE_DOUBLE,
      SETTING (spread.low_cutoff_hz), .maximum = STAGE_MAX_RATE_HZ / 2.0 },
  { "high-cutoff", "High cutoff", "Sound above this frequency (Hz) stays centred", GST_STAGE_DOUBLE,
      SETTING (spread.high_cutoff_hz), .maximum = STAGE_MAX_RATE_HZ / 2.0 },
  { "focus", "Focus", "What the spectral method keeps in the centre", GST_STAGE_ENUM,
      SETTING (focus), .enum_name = "GstM2sFilterFocus", .enum_values = focus_modes },
  { "level", "Level", "Which downmix gives the input back", GST_STAGE_ENUM, SETTING (level),
      .enum_name = "GstM2sFilterLevel", .enum_values = levels },
  { "filter-length", "Filter length",
      "Taps of the panning filter, rounded to a fast size; fewer give less latency "
      "(0 = about 46 ms)",
      GST_STAGE_UINT, SETTING (filter_taps), .maximum = STAGE_M2S_MAX_TAPS, .rebuilds = TRUE },
  { "seed", "Seed", "Picks the panning pattern", GST_STAGE_UINT, SETTING (seed),
      .maximum = G_MAXUINT, .rebuilds = TRUE },
  { "model", "Model", "GGUF file for the dnn method (NULL = the shipped one)", GST_STAGE_PATH,
      SETTING (model_path) },
  { 0 },
};

static void
gst_m2s_filter_class_init (GstM2sFilterClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Mono to stereo",
      "Filter/Effect/Audio", "Turns mono into stereo whose downmix is the input",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_m2s_algorithm,
      gst_m2sfilter_properties, GST_STAGE_MONO_CAPS, GST_STAGE_STEREO_OUT_CAPS);
}

static void
gst_m2s_filter_init (GstM2sFilter *self)
{
}
