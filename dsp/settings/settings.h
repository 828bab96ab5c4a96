/* A value for each setting of one algorithm. */
#pragma once

#include "dsp/settings/table.h"

typedef struct {
  double number;    /* for every kind but a path */
  const char *path; /* NULL or empty for none */
} StageValue;

typedef struct {
  const StageSettingTable *table;
  void *values; /* the algorithm's own struct, whose paths this owns */
  StageSwitches switches;
} StageSettings;

/* At the defaults. */
void stage_settings_init (StageSettings *settings, const StageSettingTable *table);
void stage_settings_clear (StageSettings *settings);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (StageSettings, stage_settings_clear)

/* Between settings of one table. Without paths, nothing is allocated and they read as NULL. */
void stage_settings_copy (StageSettings *to, const StageSettings *from, bool with_paths);

StageValue stage_settings_get (const StageSettings *settings, const StageSetting *setting);
StageValue stage_setting_default (const StageSettingTable *table, const StageSetting *setting);
bool stage_value_equal (StageValue a, StageValue b);

/* The value must be one that the setting allows. Returns whether it is another than before. */
bool stage_settings_set (StageSettings *settings, const StageSetting *setting, StageValue value);

/* Why a setting does nothing to the sound of this format, or NULL where it counts. */
const char *stage_settings_why_idle (
    const StageSettings *settings, const StageFormat *format, const StageSetting *setting);
