/* Settings from the tests' own text. */
#pragma once

#include "dsp/settings/settings.h"

/* The table of each element, and then NULL. */
extern const StageSettingTable *const settings_tables[];

/* Applies "name=value" words, and returns the last one's setting. */
const StageSetting *settings_apply (StageSettings *settings, const char *words);

/* A name of dsp/layouts.h. */
StageLayout layout_named (const char *name);
