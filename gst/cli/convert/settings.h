/* What --set and --preset do to one of our elements. */
#pragma once

#include <gst/gst.h>

#include "dsp/settings/settings.h"

/* One --set, or with no text, --fill. */
typedef struct {
  const char *text;
  const StageSettingTable *table;
  const StageSetting *setting;
  StageValue value;
} CliSetting;

void cli_setting_apply (const CliSetting *setting, GstElement *element);

/* Why it does nothing to the sound of this format, as the element now stands; or NULL. */
const char *cli_setting_why_idle (
    const CliSetting *setting, GstElement *element, const StageFormat *format);

/* Prints what elements have said of bad lines in presets. */
void cli_report_preset_faults (GstElement *pipeline);
