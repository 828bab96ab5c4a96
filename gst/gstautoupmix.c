/**
 * SECTION:element-autoupmix
 * @title: autoupmix
 *
 * Turns any channel layout into the one that downstream wants, for players and servers that cannot
 * know their input. Mono is widened, also where it is stored as stereo; stereo is upmixed; real
 * multichannel passes untouched, or is folded down where it does not fit. The output caps stay the
 * same when the input's channels change.
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 filesrc location=mono.wav ! decodebin ! audioconvert ! autoupmix ! audioconvert ! autoaudiosink
 * gst-launch-1.0 filesrc location=stereo.wav ! decodebin ! audioconvert ! autoupmix layout=5.1 ! wavenc ! filesink location=out.wav
 * ```
 */
#include "dsp/auto/auto.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_AUTO_UPMIX (gst_auto_upmix_get_type ())
G_DECLARE_FINAL_TYPE (GstAutoUpmix, gst_auto_upmix, GST, AUTO_UPMIX, GstStageFilter)

struct _GstAutoUpmix {
  GstStageFilter parent;
  /* Atomic. */
  gint layout;         /* the property, as last notified */
  gint layout_changed; /* since the last negotiation */
};

G_DEFINE_TYPE (GstAutoUpmix, gst_auto_upmix, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (autoupmix, "autoupmix", GST_RANK_NONE, GST_TYPE_AUTO_UPMIX)

#define ANY_LAYOUT_CAPS GST_STAGE_CAPS ", channels = (int) [ 1, 64 ]"
#define SETTING(field) .offset = G_STRUCT_OFFSET (StageAutoSettings, field)

static const GEnumValue layout_values[] = {
  { STAGE_AUTO_LAYOUT_AUTO, "Downstream decides", "auto" },
  { STAGE_AUTO_LAYOUT_STEREO, "Stereo", "stereo" },
  { STAGE_AUTO_LAYOUT_5_0, "5.0", "5.0" },
  { STAGE_AUTO_LAYOUT_5_1, "5.1", "5.1" },
  { STAGE_AUTO_LAYOUT_7_1, "7.1", "7.1" },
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
  { "detect-mono", "Detect mono",
      "Treat stereo with equal channels, or with one dead channel, as mono", GST_STAGE_BOOLEAN,
      SETTING (detect_mono), .rebuilds = TRUE },
  { 0 },
};

/* In the order to try where the input's own layout will not do. */
static const struct {
  StageLayout layout;
  StageAutoLayout name;
} known_layouts[] = {
  { { 6, 0x3f }, STAGE_AUTO_LAYOUT_5_1 },
  { { 6, 0xc0f }, STAGE_AUTO_LAYOUT_5_1 },
  { { 8, 0xc3f }, STAGE_AUTO_LAYOUT_7_1 },
  { { 5, 0x37 }, STAGE_AUTO_LAYOUT_5_0 },
  { { 5, 0xc07 }, STAGE_AUTO_LAYOUT_5_0 },
  { { 4, 0x33 }, STAGE_AUTO_LAYOUT_AUTO },
  { { 3, 0x7 }, STAGE_AUTO_LAYOUT_AUTO },
  { { 2, 0x3 }, STAGE_AUTO_LAYOUT_STEREO },
};

static GstCaps *
allowed_layouts (GstStageFilter *self)
{
  GstCaps *allowed = gst_caps_new_empty ();
  StageAutoLayout chosen;

  g_object_get (self, "layout", &chosen, NULL);
  for (gsize i = 0; i < G_N_ELEMENTS (known_layouts); i++)
    if (chosen == STAGE_AUTO_LAYOUT_AUTO || chosen == known_layouts[i].name)
      gst_caps_append (allowed, gst_stage_caps_new_layout (known_layouts[i].layout));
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
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_auto_algorithm, properties,
      ANY_LAYOUT_CAPS, ANY_LAYOUT_CAPS);
  GST_STAGE_FILTER_CLASS (klass)->output_layouts = gst_auto_upmix_output_layouts;
}
