/**
 * SECTION:element-autoupmix
 * @title: autoupmix
 *
 * Turns any channel layout into the one that downstream wants, for players and servers that cannot
 * know their input. Mono is widened, also where it is stored as stereo; stereo is upmixed; real
 * multichannel passes untouched, or is folded down where it does not fit. The output caps and the
 * latency stay the same when the input's channels change.
 *
 * Each change of #GstAutoUpmix:detected posts an element message named `autoupmix`, with the fields
 * `detected` (a string) and `stream-time` (a #GstClockTime).
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! autoupmix ! audioconvert ! autoaudiosink
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! autoupmix layout=5.1 ! wavenc ! filesink location=out.wav
 * ```
 */
#include "dsp/auto/auto.h"
#include "dsp/layouts.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_AUTO_UPMIX (gst_auto_upmix_get_type ())
G_DECLARE_FINAL_TYPE (GstAutoUpmix, gst_auto_upmix, GST, AUTO_UPMIX, GstStageFilter)

struct _GstAutoUpmix {
  GstStageFilter parent;
  /* Atomic. */
  gint layout;         /* the property, as last notified */
  gint layout_changed; /* since the last negotiation */
  gint detected;
};

G_DEFINE_TYPE (GstAutoUpmix, gst_auto_upmix, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (autoupmix, "autoupmix", GST_RANK_NONE, GST_TYPE_AUTO_UPMIX)

#define ANY_LAYOUT_CAPS GST_STAGE_CAPS ", channels = (int) [ 1, 64 ]"
#define SETTING(field) .offset = G_STRUCT_OFFSET (StageAutoSettings, field)
#define AS_IN_UPMIX5 .borrowed_from = gst_upmix5_properties, SETTING (upmix)
#define AS_IN_M2SFILTER .borrowed_from = gst_m2sfilter_properties, SETTING (m2s)
#define AS_IN_BINAURAL .borrowed_from = gst_binaural_properties, SETTING (binaural)

enum {
  PROP_DETECTED = 1000, /* beyond the listed ones */
  MOST_LAYOUT_VALUES = 64,
};

/* The base class's getter of the listed properties. */
static GObjectGetPropertyFunc get_setting;

/* Filled from the table of layouts. */
static GEnumValue layout_values[MOST_LAYOUT_VALUES + 1];

static const GEnumValue engine_values[] = {
  { STAGE_AUTO_ENGINE_AUTO, "Spectral, but the filter bank without detect-mono", "auto" },
  { STAGE_AUTO_ENGINE_FILTERBANK, "IIR filter bank: lowest latency and cost", "filterbank" },
  { STAGE_AUTO_ENGINE_SPECTRAL, "Short-time spectrum: best separation", "spectral" },
  { 0 },
};

static const GEnumValue source_values[] = {
  { STAGE_SOURCE_AUTO, "Stereo, unless it is mono in disguise", "auto" },
  { STAGE_SOURCE_LEFT, "The left channel", "left" },
  { STAGE_SOURCE_RIGHT, "The right channel", "right" },
  { STAGE_SOURCE_SUM, "The sum of both", "sum" },
  { STAGE_SOURCE_DIFFERENCE, "Left minus right, where one side is inverted", "difference" },
  { 0 },
};

static const GEnumValue detected_values[] = {
  { STAGE_CONTENT_UNKNOWN, "No audio yet", "unknown" },
  { STAGE_CONTENT_MONO, "One channel", "mono" },
  { STAGE_CONTENT_DUAL_MONO, "One signal in both channels", "dual-mono" },
  { STAGE_CONTENT_LEFT_ONLY, "A dead right channel", "left-only" },
  { STAGE_CONTENT_RIGHT_ONLY, "A dead left channel", "right-only" },
  { STAGE_CONTENT_STEREO, "Stereo", "stereo" },
  { STAGE_CONTENT_MATRIX, "Dolby Surround or Pro Logic II", "matrix" },
  { STAGE_CONTENT_PADDED, "Stereo with silent channels beside it", "padded" },
  { STAGE_CONTENT_MULTICHANNEL, "More than two channels", "multichannel" },
  { 0 },
};

static const GEnumValue assume_values[] = {
  { STAGE_CONTENT_UNKNOWN, "Find out while playing", "auto" },
  { STAGE_CONTENT_DUAL_MONO, "One signal in both channels", "dual-mono" },
  { STAGE_CONTENT_LEFT_ONLY, "A dead right channel", "left-only" },
  { STAGE_CONTENT_RIGHT_ONLY, "A dead left channel", "right-only" },
  { STAGE_CONTENT_STEREO, "Stereo", "stereo" },
  { STAGE_CONTENT_PADDED, "Stereo with silent channels beside it", "padded" },
  { 0 },
};

static const GEnumValue mono_method_values[] = {
  { STAGE_MONO_METHOD_M2S, "Diffuse, with an exact downmix", "m2sfilter" },
  { STAGE_MONO_METHOD_PS, "Sounds placed left and right, as in real music", "psdecode" },
  { 0 },
};

static const GstStageProperty properties[] = {
  { "layout", "Layout", "The output layout, for where no caps filter can follow", GST_STAGE_ENUM,
      SETTING (layout), .enum_name = "GstAutoUpmixLayout", .enum_values = layout_values,
      .rebuilds = TRUE },
  { "mono-method", "Mono method", "How mono is widened", GST_STAGE_ENUM, SETTING (mono_method),
      .enum_name = "GstAutoUpmixMonoMethod", .enum_values = mono_method_values, .rebuilds = TRUE },
  { "enhance", "Enhance", "spatialenhance's amount, for stereo in and stereo out", GST_STAGE_DOUBLE,
      SETTING (enhance), .minimum = 0, .maximum = 1 },
  { "detect-mono", "Detect mono", "Treat two channels that carry one signal as mono",
      GST_STAGE_BOOLEAN, SETTING (detect_mono), .rebuilds = TRUE },
  { "source", "Source", "Where two channels that are not stereo have their signal", GST_STAGE_ENUM,
      SETTING (source), .enum_name = "GstAutoUpmixSource", .enum_values = source_values },
  { "assume", "Assume", "What the input is known to be, from its first frame", GST_STAGE_ENUM,
      SETTING (assume), .enum_name = "GstAutoUpmixAssume", .enum_values = assume_values,
      .rebuilds = TRUE },
  { "fill", "Fill", "Make sound for speakers that multichannel input lacks or leaves silent",
      GST_STAGE_BOOLEAN, SETTING (fill), .rebuilds = TRUE },
  { "engine", "Engine", "How stereo is taken apart", GST_STAGE_ENUM, SETTING (engine),
      .enum_name = "GstAutoUpmixEngine", .enum_values = engine_values, .rebuilds = TRUE },
  { "center", AS_IN_UPMIX5 },
  { "center-gain", AS_IN_UPMIX5,
      .blurb = "Gain of the centre, in an upmix and in a fold-down (dB)" },
  { "surround-gain", AS_IN_UPMIX5,
      .blurb = "Gain of the surrounds, in an upmix and in a fold-down (dB)" },
  { "rear-delay", AS_IN_UPMIX5 },
  { "lfe", AS_IN_UPMIX5 },
  { "lfe-cutoff", AS_IN_UPMIX5 },
  { "lfe-gain", AS_IN_UPMIX5 },
  { "matrix", AS_IN_UPMIX5 },
  { "downmix", AS_IN_UPMIX5 },
  { "voice-anchor", AS_IN_UPMIX5,
      .blurb = "Keep speech in the centre, or in the middle of widened mono" },
  { "voice-gain", AS_IN_UPMIX5,
      .blurb = "Gain of speech against everything else, for any input (dB)" },
  { "width", AS_IN_M2SFILTER, .blurb = "Width of widened mono" },
  { "hrtf", AS_IN_BINAURAL },
  { "room", AS_IN_BINAURAL },
  { "yaw", AS_IN_BINAURAL },
  { 0 },
};

static void
list_layout_values (void)
{
  GEnumValue *value = layout_values;

  *value++ = (GEnumValue){ STAGE_AUTO_LAYOUT_AUTO, "Downstream decides", "auto" };
  *value++ = (GEnumValue){ STAGE_AUTO_LAYOUT_HEADPHONES, "Surround for two ears", "headphones" };
  for (const StageNamedLayout *row = stage_layouts; row->name; row++) {
    if (!stage_layout_is_usual (row))
      continue;
    g_autofree gchar *title = g_strdup (row->name);

    title[0] = g_ascii_toupper (title[0]);
    g_assert (value < layout_values + MOST_LAYOUT_VALUES);
    *value++ = (GEnumValue){ row->id, g_intern_string (title), row->name };
  }
}

static void
offer (GstCaps *caps, const StageNamedLayout *row)
{
  gst_caps_append (caps, gst_stage_caps_new_layout (stage_layout_of_mask (row->mask)));
}

/* In the order to try where the input's own layout will not do. */
static GstCaps *
allowed_layouts (GstStageFilter *self)
{
  gint chosen;

  g_object_get (self, "layout", &chosen, NULL);
  if (chosen == STAGE_AUTO_LAYOUT_HEADPHONES)
    return gst_stage_caps_new_layout (STAGE_STEREO);

  GstCaps *allowed = gst_caps_new_empty (), *without_lfe = gst_caps_new_empty ();
  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    if (chosen == STAGE_AUTO_LAYOUT_AUTO ? !row->on_request : chosen == row->id)
      offer (row->mask & STAGE_LFE ? allowed : without_lfe, row);
  gst_caps_append (allowed, without_lfe);
  if (chosen == STAGE_AUTO_LAYOUT_AUTO)
    gst_caps_append (allowed, gst_pad_get_pad_template_caps (GST_BASE_TRANSFORM_SRC_PAD (self)));
  return allowed;
}

static GstCaps *
gst_auto_upmix_output_layouts (GstStageFilter *self, const StageLayout *input)
{
  g_autoptr (GstCaps) allowed = allowed_layouts (self);
  if (!input)
    return g_steal_pointer (&allowed);

  g_autoptr (GstCaps) current_caps = gst_pad_get_current_caps (GST_BASE_TRANSFORM_SRC_PAD (self));
  g_autoptr (GstCaps) favourites = gst_caps_new_empty ();
  StageLayout current;

  gboolean starts_anew = g_atomic_int_exchange (&GST_AUTO_UPMIX (self)->layout_changed, FALSE);
  if (!starts_anew && current_caps && gst_stage_caps_get_layout (current_caps, &current))
    gst_caps_append (favourites, gst_stage_caps_new_layout (current));
  gst_caps_append (
      favourites, gst_stage_caps_new_layout (input->channels == 1 ? STAGE_STEREO : *input));
  GstCaps *first = gst_caps_intersect_full (favourites, allowed, GST_CAPS_INTERSECT_FIRST);
  return gst_caps_merge (first, g_steal_pointer (&allowed));
}

static void
renegotiate (GstAutoUpmix *self, GParamSpec *pspec, gpointer unused)
{
  gint layout;

  g_object_get (self, "layout", &layout, NULL);
  if (g_atomic_int_exchange (&self->layout, layout) == layout)
    return;
  g_atomic_int_set (&self->layout_changed, TRUE);
  gst_base_transform_reconfigure_src (GST_BASE_TRANSFORM (self));
}

static void
gst_auto_upmix_follow_content (GstStageFilter *self, StageContent content, GstClockTime stream_time)
{
  g_atomic_int_set (&GST_AUTO_UPMIX (self)->detected, content);
  g_object_notify (G_OBJECT (self), "detected");
  if (content == STAGE_CONTENT_UNKNOWN)
    return;

  GstStructure *news = gst_structure_new ("autoupmix", "detected", G_TYPE_STRING,
      detected_values[content].value_nick, "stream-time", GST_TYPE_CLOCK_TIME, stream_time, NULL);
  gst_element_post_message (GST_ELEMENT (self), gst_message_new_element (GST_OBJECT (self), news));
}

static void
gst_auto_upmix_get_property (GObject *self, guint id, GValue *value, GParamSpec *pspec)
{
  if (id == PROP_DETECTED)
    g_value_set_enum (value, g_atomic_int_get (&GST_AUTO_UPMIX (self)->detected));
  else
    get_setting (self, id, value, pspec);
}

static void
install_detected (GObjectClass *klass)
{
  GType type = g_enum_register_static ("GstAutoUpmixDetected", detected_values);

  gst_type_mark_as_plugin_api (type, 0);
  get_setting = klass->get_property;
  klass->get_property = gst_auto_upmix_get_property;
  g_object_class_install_property (klass, PROP_DETECTED,
      g_param_spec_enum ("detected", "Detected", "What the input is", type, STAGE_CONTENT_UNKNOWN,
          G_PARAM_READABLE | G_PARAM_STATIC_STRINGS));
}

static void
gst_auto_upmix_init (GstAutoUpmix *self)
{
  g_signal_connect (self, "notify::layout", G_CALLBACK (renegotiate), NULL);
}

static void
gst_auto_upmix_class_init (GstAutoUpmixClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Automatic upmixer",
      "Filter/Effect/Converter/Audio",
      "Turns any channel layout into the one that downstream wants", GST_SOUNDSTAGE_AUTHOR);
  list_layout_values ();
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_auto_algorithm, properties,
      ANY_LAYOUT_CAPS, ANY_LAYOUT_CAPS);
  GST_STAGE_FILTER_CLASS (klass)->output_layouts = gst_auto_upmix_output_layouts;
  GST_STAGE_FILTER_CLASS (klass)->follow_content = gst_auto_upmix_follow_content;
  install_detected (G_OBJECT_CLASS (klass));
}
