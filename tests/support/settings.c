#include "tests/support/settings.h"

#include "dsp/auto/steps.h"
#include "dsp/layouts.h"
#include "dsp/settings/text.h"

const StageSettingTable *const settings_tables[] = { &stage_auto_table, &stage_binaural_table,
  &stage_m2s_table, &stage_ps_table, &stage_enhance_table, &stage_upmix_table,
  &stage_leveller_table, NULL };

const StageSetting *
settings_apply (StageSettings *settings, const char *words)
{
  g_auto (GStrv) each = g_strsplit (words, " ", -1);
  const StageSetting *setting = NULL;

  for (char **word = each; *word; word++) {
    g_autoptr (GError) error = NULL;
    StageValue value;

    setting = stage_setting_read (settings->table, *word, &value, &error);
    g_assert_no_error (error);
    stage_settings_set (settings, setting, value);
  }
  return setting;
}

StageLayout
layout_named (const char *name)
{
  return stage_layout_of_mask (stage_layout_named (name)->mask);
}
