/* Gives any bytes to the readers of "name=value" text and of preset files. Each must give a value
 * that the setting allows, or a message in valid UTF-8; and an edit must lose no other preset. */
#include <string.h>

#include "dsp/settings/preset-file.h"
#include "dsp/settings/text.h"
#include "dsp/settings/words.h"
#include "tests/fuzz/target.h"
#include "tests/support/settings.h"

static void
check_value (void *table, const StageSetting *setting, StageValue value)
{
  g_autofree char *written = stage_value_write (setting, value);
  g_autofree char *text = g_strconcat (setting->name, "=", written, NULL);
  StageValue again;

  g_assert_true (stage_setting_read (table, text, &again, NULL) == setting);
  g_assert_true (stage_value_equal (again, value));
  if (setting->kind == STAGE_SETTING_NUMBER || setting->kind == STAGE_SETTING_WHOLE)
    g_assert_true (value.number >= setting->minimum && value.number <= setting->maximum);
}

static void
check_complaint (void *table, const char *complaint)
{
  g_assert_true (g_utf8_validate (complaint, -1, NULL));
}

static void
run_file (const StageSettingTable *table, const char *bytes, size_t size)
{
  g_autoptr (StagePresetFile) file = stage_preset_file_new (bytes, size);
  g_autoptr (GPtrArray) names = g_ptr_array_new_with_free_func (g_free);
  StagePresetReader reader = { check_value, check_complaint, (void *) table };
  g_auto (StageSettings) defaults;

  stage_preset_file_list (file, names);
  stage_preset_file_read (file, NULL, table, reader);
  for (guint i = 0; i < names->len; i++) {
    stage_preset_file_read (file, names->pdata[i], table, reader);
    g_free (stage_preset_file_get_meta (file, names->pdata[i], "comment"));
  }

  stage_settings_init (&defaults, table);
  stage_preset_file_store (file, "mine", &defaults);
  stage_preset_file_copy (file, "film", file, "mine");
  g_autofree char *text = stage_preset_file_text (file);
  g_autoptr (StagePresetFile) saved = stage_preset_file_new (text, strlen (text));
  for (guint i = 0; i < names->len; i++)
    g_assert_true (stage_preset_file_has (saved, names->pdata[i]));
}

static void
run_words (const StageSettingTable *table, const char *text)
{
  g_autoptr (GError) error = NULL;
  g_auto (StageSettings) settings;

  stage_settings_init (&settings, table);
  if (!stage_settings_apply (&settings, text, NULL, &error))
    check_complaint (NULL, error->message);
}

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree char *text = g_strndup ((const char *) data, size);

  for (const StageSettingTable *const *table = settings_tables; text && *table; table++) {
    g_autoptr (GError) error = NULL;
    StageValue value;
    const StageSetting *setting = stage_setting_read (*table, text, &value, &error);

    if (setting)
      check_value ((void *) *table, setting, value);
    else
      check_complaint (NULL, error->message);
    run_words (*table, text);
    run_file (*table, (const char *) data, size);
  }
  return 0;
}
