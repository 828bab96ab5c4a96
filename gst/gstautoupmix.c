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
 * `detected` (a string) and `stream-time` (a #GstClockTime). With #GstAutoUpmix:level, it posts the
 * messages of `leveller` too.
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

enum {
  PROP_DETECTED = 1 + STAGE_MAX_SETTINGS
};

/* The base class's getter of the listed properties. */
static GObjectGetPropertyFunc get_setting;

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
      stage_content_choices[content].name, "stream-time", GST_TYPE_CLOCK_TIME, stream_time, NULL);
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
  GType type = gst_stage_choice_type ("GstAutoUpmixDetected", stage_content_choices);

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
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_auto_algorithm,
      GST_STAGE_ANY_LAYOUT_CAPS, GST_STAGE_ANY_LAYOUT_CAPS);
  GST_STAGE_FILTER_CLASS (klass)->output_layouts = gst_auto_upmix_output_layouts;
  GST_STAGE_FILTER_CLASS (klass)->follow_content = gst_auto_upmix_follow_content;
  GST_STAGE_FILTER_CLASS (klass)->posts_levels = TRUE;
  install_detected (G_OBJECT_CLASS (klass));
}
