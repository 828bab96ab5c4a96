#include "gst/cli/convert/settings.h"

#include <stdio.h>

#include "gst/gststagesettings.h"

void
cli_setting_apply (const CliSetting *setting, GstElement *element)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_object_get_property (G_OBJECT (element), setting->setting->name, &value);
  gst_stage_value_set (&value, setting->value);
  g_object_set_property (G_OBJECT (element), setting->setting->name, &value);
}

const char *
cli_setting_why_idle (const CliSetting *setting, GstElement *element, const StageFormat *format)
{
  g_auto (StageSettings) all;
  const StageSetting *each;

  stage_settings_init (&all, setting->table);
  for (size_t i = 0; (each = stage_setting_at (all.table, i)); i++) {
    g_auto (GValue) value = G_VALUE_INIT;

    g_object_get_property (G_OBJECT (element), each->name, &value);
    stage_settings_set (&all, each, gst_stage_value_get (&value));
  }
  if (all.switches.bypass && stage_format_places_all (format) &&
      !g_str_equal (setting->setting->name, "bypass"))
    return "bypass is on";
  return stage_settings_why_idle (&all, format, setting->setting);
}

void
cli_report_preset_faults (GstElement *pipeline)
{
  GstMessage *message;

  while ((message = gst_bus_pop_filtered (GST_ELEMENT_BUS (pipeline), GST_MESSAGE_WARNING))) {
    g_autoptr (GError) fault = NULL;

    gst_message_parse_warning (message, &fault, NULL);
    fprintf (stderr, "soundstage: %s\n", fault->message);
    gst_message_unref (message);
  }
}
