/* Settings as "name=value" text, read as people type it: docs/presets.md lists the forms. An error
 * starts with that text, and says what is allowed. */
#pragma once

#include "dsp/settings/settings.h"

/* Returns the setting and gives its value, or returns NULL. A path is taken as it is, and points
 * into `text`. */
const StageSetting *stage_setting_read (
    const StageSettingTable *table, const char *text, StageValue *value, GError **error);

/* For g_free(): text that reads back as the same value. */
char *stage_value_write (const StageSetting *setting, StageValue value);
