/**
 * SECTION:element-leveller
 * @title: leveller
 *
 * A night mode for any channel layout. It holds dialogue at one loudness, keeps music and effects
 * under it while someone speaks, and lets no moment be much louder. Room tone is not raised. With
 * the `broadcast` preset it only brings each programme to -23 LUFS.
 *
 * About once a second it posts an element message named `leveller`, with these fields:
 *
 * * #GstClockTime `stream-time`
 * * #gdouble `loudness-in` and `loudness-out`: of the last 3 s, in LUFS
 * * #gdouble `dialogue-gain` and `rest-gain`: in dB
 * * #gboolean `speech`: whether someone speaks
 *
 * ## Example launch lines
 *
 * ```sh
 * gst-launch-1.0 playbin uri="file://$PWD/movie.mkv" audio-filter=leveller
 * gst-launch-1.0 -m filesrc location=stereo.wav ! decodebin ! audioconvert ! leveller @preset=broadcast ! wavenc ! filesink location=out.wav
 * ```
 */
#include "dsp/level/leveller.h"
#include "gst/gstsoundstage.h"
#include "gst/gststagefilter.h"

#define GST_TYPE_LEVELLER (gst_leveller_get_type ())
G_DECLARE_FINAL_TYPE (GstLeveller, gst_leveller, GST, LEVELLER, GstStageFilter)

struct _GstLeveller {
  GstStageFilter parent;
};

G_DEFINE_TYPE (GstLeveller, gst_leveller, GST_TYPE_STAGE_FILTER)
GST_ELEMENT_REGISTER_DEFINE (leveller, "leveller", GST_RANK_NONE, GST_TYPE_LEVELLER)

static GstCaps *
gst_leveller_transform_caps (
    GstBaseTransform *self, GstPadDirection direction, GstCaps *caps, GstCaps *filter)
{
  return filter ? gst_caps_intersect_full (filter, caps, GST_CAPS_INTERSECT_FIRST)
                : gst_caps_ref (caps);
}

static GstCaps *
gst_leveller_fixate_caps (
    GstBaseTransform *self, GstPadDirection direction, GstCaps *caps, GstCaps *other_caps)
{
  return gst_caps_fixate (other_caps);
}

static void
gst_leveller_class_init (GstLevellerClass *klass)
{
  gst_element_class_set_static_metadata (GST_ELEMENT_CLASS (klass), "Dialogue leveller",
      "Filter/Effect/Audio", "Holds dialogue at one loudness, and keeps all else in bounds",
      GST_SOUNDSTAGE_AUTHOR);
  gst_stage_filter_class_setup (GST_STAGE_FILTER_CLASS (klass), &stage_leveller_algorithm,
      GST_STAGE_ANY_LAYOUT_CAPS, GST_STAGE_ANY_LAYOUT_CAPS);
  GST_BASE_TRANSFORM_CLASS (klass)->transform_caps = gst_leveller_transform_caps;
  GST_BASE_TRANSFORM_CLASS (klass)->fixate_caps = gst_leveller_fixate_caps;
  GST_STAGE_FILTER_CLASS (klass)->posts_levels = TRUE;
}

static void
gst_leveller_init (GstLeveller *self)
{
}
