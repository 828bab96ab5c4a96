#include "gst/gststagewarnings.h"

#include "gst/gststagecaps.h"

GST_DEBUG_CATEGORY_EXTERN (gst_stage_debug);
#define GST_CAT_DEFAULT gst_stage_debug

/* A player's next track may have other channels, and a use for the setting. */
static const gchar *
why_always_idle (GstStageFilter *element, const StageSettings *settings,
    const StageSetting *setting, StageFormat format)
{
  const StageLayout others[] = { STAGE_MONO, STAGE_STEREO, stage_layout_of_mask (STAGE_FRONTS),
    stage_layout_of_mask (STAGE_FRONTS | STAGE_LFE | STAGE_REAR_PAIR) };
  const gchar *reason = stage_settings_why_idle (settings, &format, setting);
  g_autoptr (GstCaps) accepted =
      gst_pad_get_pad_template_caps (GST_BASE_TRANSFORM_SINK_PAD (element));

  for (gsize i = 0; reason && i < G_N_ELEMENTS (others); i++) {
    g_autoptr (GstCaps) caps = gst_stage_caps_new_layout (format.in = others[i]);

    if (gst_caps_can_intersect (caps, accepted) &&
        !stage_settings_why_idle (settings, &format, setting))
      return NULL;
  }
  return reason;
}

void
gst_stage_warn_of_idle (GstStageWarnings *warnings, GstStageFilter *element,
    const StageSettings *settings, guint64 which, StageFormat format)
{
  for (guint64 rest = which & ~warnings->checked & ~warnings->told; rest; rest &= rest - 1) {
    const StageSetting *setting = stage_setting_at (settings->table, __builtin_ctzll (rest));
    const gchar *reason = why_always_idle (element, settings, setting, format);

    if (!reason)
      continue;
    warnings->told |= rest & -rest;
    GST_ELEMENT_WARNING (element, RESOURCE, SETTINGS,
        ("%s does not change the sound here: %s.", setting->name, reason), (NULL));
  }
  warnings->checked |= which;
}

void
gst_stage_warn_of_input (GstStageWarnings *warnings, GstStageFilter *element, const gchar *hint)
{
  if (!hint || hint == warnings->hint)
    return;
  warnings->hint = hint;
  GST_ELEMENT_WARNING (element, STREAM, FORMAT, ("In the input, %s.", hint), (NULL));
}
