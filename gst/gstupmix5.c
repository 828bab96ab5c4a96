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

#define MIN_GAIN_DB (-60)
#define MAX_GAIN_DB 12

static const GEnumValue engines[] = {
  { STAGE_UPMIX_FILTERBANK, "IIR filter bank: lowest latency and cost", "filterbank" },
  { STAGE_UPMIX_SPECTRAL, "Short-time spectrum: best separation", "spectral" },
  { 0 },
};

static const GEnumValue filterbanks[] = {
  { STAGE_UPMIX_FB1, "4 bands, third order", "fb1" },
  { STAGE_UPMIX_FB2, "6 bands, third order", "fb2" },
  { STAGE_UPMIX_FB3, "6 bands, fifth order", "fb3" },
  { 0 },
};

static const GEnumValue separations[] = {
  { STAGE_UPMIX_BY_COHERENCE, "By coherence: parts sources that overlap", "coherence" },
  { STAGE_UPMIX_BY_LEVEL, "By level: one source per frequency, as in the paper", "level" },
  { STAGE_UPMIX_BY_FILTERS, "By level, with the paper's random ambience filters", "filters" },
  { STAGE_UPMIX_LEARNED, "By a small network: places sources best", "learned" },
  { 0 },
};

static const GEnumValue matrix_modes[] = {
  { STAGE_UPMIX_MATRIX_AUTO, "Decode input that proves to be matrix-encoded", "auto" },
  { STAGE_UPMIX_MATRIX_OFF, "Take all input for plain stereo", "off" },
  { STAGE_UPMIX_MATRIX_ON, "Take all input for Dolby Surround or Pro Logic II", "on" },
  { 0 },
};

static const GEnumValue downmixes[] = {
  { STAGE_UPMIX_DOWNMIX_NATURAL, "Whatever suits the speakers best", "natural" },
  { STAGE_UPMIX_DOWNMIX_EXACT, "The input again; overrules the delay and the gains", "exact" },
  { 0 },
};

static const GEnumValue lfe_modes[] = {
  { STAGE_UPMIX_LFE_OFF, "Leave the LFE silent", "off" },
  { STAGE_UPMIX_LFE_ADD, "Copy the bass to the LFE", "add" },
  { STAGE_UPMIX_LFE_REDIRECT, "Move the bass to the LFE", "redirect" },
  { 0 },
};

#define SETTING(field) .offset = G_STRUCT_OFFSET (StageUpmixSettings, field)

const GstStageProperty gst_upmix5_properties[] = {
  { "engine", "Engine", "How the input is taken apart", GST_STAGE_ENUM, SETTING (engine),
      .enum_name = "GstUpmix5Engine", .enum_values = engines, .rebuilds = TRUE },
  { "filterbank", "Filter bank", "The bands of the filterbank engine", GST_STAGE_ENUM,
      SETTING (filterbank), .enum_name = "GstUpmix5Filterbank", .enum_values = filterbanks,
      .rebuilds = TRUE },
  { "full-band", "Full band", "Let the filterbank engine steer its lowest and highest band too",
      GST_STAGE_BOOLEAN, SETTING (full_band) },
  { "separation", "Separation", "How the spectral engine tells sources and ambience apart",
      GST_STAGE_ENUM, SETTING (separation), .enum_name = "GstUpmix5Separation",
      .enum_values = separations, .rebuilds = TRUE },
  { "window", "Window", "Rough length of the spectral engine's window, and so its latency (ms)",
      GST_STAGE_DOUBLE, SETTING (window_ms), .minimum = 10, .maximum = 200, .rebuilds = TRUE },
  { "center", "Centre", "Use of the centre speaker: 0 leaves a phantom centre, 1 uses it fully",
      GST_STAGE_DOUBLE, SETTING (center), .minimum = 0, .maximum = 1 },
  { "center-gain", "Centre gain", "Gain of the centre speaker (dB)", GST_STAGE_DOUBLE,
      SETTING (center_gain_db), .minimum = MIN_GAIN_DB, .maximum = MAX_GAIN_DB },
  { "surround-gain", "Surround gain", "Gain of the rear, side and height speakers (dB)",
      GST_STAGE_DOUBLE, SETTING (surround_gain_db), .minimum = MIN_GAIN_DB,
      .maximum = MAX_GAIN_DB },
  { "rear-delay", "Rear delay", "Delay of the rear, side and height speakers (ms)",
      GST_STAGE_DOUBLE, SETTING (rear_delay_ms), .minimum = 0,
      .maximum = STAGE_UPMIX_MAX_REAR_DELAY_MS },
  { "decorrelate", "Decorrelate", "Make the rear and side speakers diffuse", GST_STAGE_BOOLEAN,
      SETTING (decorrelate) },
  { "lfe", "LFE", "What the LFE channel gets, where the layout has one", GST_STAGE_ENUM,
      SETTING (lfe), .enum_name = "GstUpmix5Lfe", .enum_values = lfe_modes },
  { "lfe-cutoff", "LFE cutoff", "Upper edge of the LFE channel (Hz)", GST_STAGE_DOUBLE,
      SETTING (lfe_cutoff_hz), .minimum = 20, .maximum = 500 },
  { "lfe-gain", "LFE gain", "Gain of the LFE channel (dB)", GST_STAGE_DOUBLE, SETTING (lfe_gain_db),
      .minimum = MIN_GAIN_DB, .maximum = MAX_GAIN_DB },
  { "model", "Model", "The network of separation=learned (NULL = the shipped one)", GST_STAGE_PATH,
      SETTING (model_path) },
  { "matrix", "Matrix", "Whether the spectral engine decodes Dolby Surround and Pro Logic II",
      GST_STAGE_ENUM, SETTING (matrix), .enum_name = "GstUpmix5Matrix",
      .enum_values = matrix_modes },
  { "downmix", "Downmix", "What the output gives when it is folded down to stereo (ITU-R BS.775)",
      GST_STAGE_ENUM, SETTING (downmix), .enum_name = "GstUpmix5Downmix", .enum_values = downmixes,
      .rebuilds = TRUE },
  { "voice-anchor", "Voice anchor", "Send speech wholly to the centre; needs the spectral engine",
      GST_STAGE_BOOLEAN, SETTING (voice_anchor) },
  { "voice-gain", "Voice gain", "Gain of speech against all else (dB); needs the spectral engine",
      GST_STAGE_DOUBLE, SETTING (voice_gain_db), .minimum = -20, .maximum = MAX_GAIN_DB },
  { 0 },
};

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
      gst_upmix5_properties, GST_STAGE_STEREO_IN_CAPS, src_caps->str);
}

static void
gst_upmix5_init (GstUpmix5 *self)
{
}
