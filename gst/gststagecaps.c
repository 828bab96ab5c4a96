#include "gst/gststagecaps.h"

/* GStreamer's guess for three channels is 2.1, whose third a fold-down would drop. Its guess for
 * seven ends in the rear centre, which FLAC, FFmpeg and our own 6.1 have fifth. */
static guint64
usual_mask (gint channels)
{
  if (channels == 7)
    return STAGE_FRONTS | STAGE_LFE | STAGE_REAR_CENTER | STAGE_SIDE_PAIR;
  return channels == 3 ? STAGE_FRONTS : gst_audio_channel_get_fallback_mask (channels);
}

gboolean
gst_stage_caps_get_layout (const GstCaps *caps, StageLayout *layout)
{
  const GstStructure *structure = gst_caps_get_structure (caps, 0);
  gint channels = 0;
  guint64 mask = 0;

  if (!gst_structure_get_int (structure, "channels", &channels) || channels < 1 ||
      channels > STAGE_MAX_CHANNELS)
    return FALSE;
  if (channels <= 2) {
    *layout = channels == 1 ? STAGE_MONO : STAGE_STEREO;
    return TRUE;
  }
  if (!gst_structure_get (structure, "channel-mask", GST_TYPE_BITMASK, &mask, NULL) || !mask)
    mask = usual_mask (channels);
  *layout = (StageLayout){ channels, mask };
  return !mask || __builtin_popcountll (mask) == channels;
}

static gboolean
get_pcm (const gchar *name, StagePcm *pcm)
{
  static const GstAudioFormat formats[] = {
    [STAGE_PCM_S16] = GST_AUDIO_FORMAT_S16,
    [STAGE_PCM_S24] = GST_AUDIO_FORMAT_S24,
    [STAGE_PCM_S24_32] = GST_AUDIO_FORMAT_S24_32,
    [STAGE_PCM_S32] = GST_AUDIO_FORMAT_S32,
    [STAGE_PCM_F32] = GST_AUDIO_FORMAT_F32,
    [STAGE_PCM_F64] = GST_AUDIO_FORMAT_F64,
  };

  for (*pcm = 0; *pcm < G_N_ELEMENTS (formats); (*pcm)++)
    if (g_strcmp0 (name, gst_audio_format_to_string (formats[*pcm])) == 0)
      return TRUE;
  return FALSE;
}

gboolean
gst_stage_caps_get_format (
    const GstCaps *in, const GstCaps *out, StageFormat *format, StagePcm *pcm)
{
  const GstStructure *structure = gst_caps_get_structure (in, 0);
  gint rate = 0;

  if (!gst_structure_get_int (structure, "rate", &rate))
    return FALSE;
  format->rate_hz = rate;
  return get_pcm (gst_structure_get_string (structure, "format"), pcm) &&
      gst_stage_caps_get_layout (in, &format->in) && gst_stage_caps_get_layout (out, &format->out);
}

GstCaps *
gst_stage_caps_new_layout (StageLayout layout)
{
  GstCaps *caps =
      gst_caps_new_simple ("audio/x-raw", "channels", G_TYPE_INT, layout.channels, NULL);

  if (layout.channels > 1)
    gst_caps_set_simple (caps, "channel-mask", GST_TYPE_BITMASK, layout.mask, NULL);
  return caps;
}

void
gst_stage_caps_describe_layout (GString *description, StageLayout layout)
{
  g_string_append_printf (description,
      "%s" GST_STAGE_CAPS ", channels = (int) %u, channel-mask = (bitmask) 0x%" G_GINT64_MODIFIER
      "x",
      description->len ? "; " : "", layout.channels, (guint64) layout.mask);
}

GstCaps *
gst_stage_caps_with_layouts (const GstCaps *caps, GstCaps *layouts)
{
  g_autoptr (GstCaps) open = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (caps); i++) {
    GstStructure *structure = gst_structure_copy (gst_caps_get_structure (caps, i));
    gst_structure_remove_fields (structure, "channels", "channel-mask", NULL);
    open = gst_caps_merge_structure (open, structure);
  }
  return gst_caps_intersect_full (layouts, open, GST_CAPS_INTERSECT_FIRST);
}

static gboolean
takes_any_channel_count (const GstStructure *structure)
{
  const GValue *channels = gst_structure_get_value (structure, "channels");
  return !channels ||
      (GST_VALUE_HOLDS_INT_RANGE (channels) &&
          gst_value_get_int_range_max (channels) >= STAGE_MAX_CHANNELS);
}

/* A converter lists what lies behind it, then everything. Only the first part is a wish. */
static GstCaps *
wished_layouts (const GstCaps *downstream)
{
  GstCaps *wished = gst_caps_new_empty ();

  for (guint i = 0; i < gst_caps_get_size (downstream); i++) {
    const GstStructure *structure = gst_caps_get_structure (downstream, i);
    if (takes_any_channel_count (structure))
      break;
    GstStructure *layout = gst_structure_copy (structure);
    gst_structure_remove_fields (layout, "format", "rate", "layout", NULL);
    wished = gst_caps_merge_structure (wished, layout);
  }
  return wished;
}

static GstCaps *
first_match (GstCaps *possible, const GstCaps *layouts)
{
  for (guint i = 0; i < gst_caps_get_size (layouts); i++) {
    g_autoptr (GstCaps) layout = gst_caps_copy_nth (layouts, i);
    g_autoptr (GstCaps) match = gst_caps_intersect (possible, layout);
    if (!gst_caps_is_empty (match))
      return g_steal_pointer (&match);
  }
  return NULL;
}

GstCaps *
gst_stage_caps_choose (GstCaps *possible, const GstCaps *layouts, const GstCaps *downstream)
{
  g_autoptr (GstCaps) wished = wished_layouts (downstream);
  g_autoptr (GstCaps) possible_and_wished = gst_caps_intersect (possible, wished);
  GstCaps *match = first_match (possible_and_wished, layouts);

  if (!match)
    match = first_match (possible, layouts);
  /* None matches if a property changed the layouts just now; another negotiation then follows. */
  GstCaps *chosen =
      gst_caps_make_writable (gst_caps_fixate (match ? match : gst_caps_ref (possible)));

  /* Downstream may have named only a channel count. */
  StageLayout layout;
  if (!gst_caps_is_empty (chosen) && gst_stage_caps_get_layout (chosen, &layout) &&
      layout.channels > 2 &&
      !gst_structure_has_field (gst_caps_get_structure (chosen, 0), "channel-mask"))
    gst_caps_set_simple (chosen, "channel-mask", GST_TYPE_BITMASK, layout.mask, NULL);
  return chosen;
}
