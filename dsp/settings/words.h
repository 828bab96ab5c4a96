/* Several settings in one text, such as "preset=film hrtf='my head.sofa'". */
#pragma once

#include "dsp/settings/settings.h"

/* As people type its name. The error lists the right ones. */
const StagePreset *stage_preset_find (
    const StageSettingTable *table, const char *typed, GError **error);

/* Words are parted and quoted as in a shell, and nothing is expanded. Presets are applied first,
 * wherever they stand. `named`, if given, gains a bit for the index of each setting that is set.
 * After an error, some may have been. */
bool stage_settings_apply (
    StageSettings *settings, const char *words, uint64_t *named, GError **error);
