/* The tables, and "name=value" text as people type it. */
#include "tests/support/settings.h"

#include <string.h>

#include "dsp/auto/steps.h"
#include "dsp/settings/preset-file.h"
#include "dsp/settings/text.h"

static void
test_forms (void)
{
  static const struct {
    const char *text, *name;
    double number;
  } cases[] = {
    { "center=0.9", "center", 0.9 },
    { "Center = 0,9", "center", 0.9 },
    { "center=,5", "center", 0.5 },
    { "center=\"1\"", "center", 1 },
    { " CENTER_GAIN\t=\t+6 ", "center-gain", 6 },
    { "voice gain=\xe2\x88\x92"
      "2,5\xc2\xa0"
      "dB",
        "voice-gain", -2.5 },
    { "voice-gain=1,250", "voice-gain", 1.25 },
    { "lfe-cutoff=80hz", "lfe-cutoff", 80 },
    { "rear-delay=1e1", "rear-delay", 10 },
    { "fill=on", "fill", 1 },
    { "fill=TRUE", "fill", 1 },
    { "fill=1", "fill", 1 },
    { "fill=Yes", "fill", 1 },
    { "limit=Off", "limit", 0 },
    { "limit=f", "limit", 0 },
    { "lfe=Off", "lfe", STAGE_UPMIX_LFE_OFF },
    { "lfe=false", "lfe", STAGE_UPMIX_LFE_OFF },
    { "matrix=1", "matrix", STAGE_UPMIX_MATRIX_ON },
    { "matrix=true", "matrix", STAGE_UPMIX_MATRIX_ON },
    { "matrix=0", "matrix", STAGE_UPMIX_MATRIX_OFF },
    { "assume=Dual_Mono", "assume", STAGE_CONTENT_DUAL_MONO },
    { "layout=5,1", "layout", 3 },
    /* As GStreamer reads them, and so as released. */
    { "engine=1", "engine", STAGE_AUTO_ENGINE_FILTERBANK },
    { "matrix=2", "matrix", STAGE_UPMIX_MATRIX_ON },
    { "source=The sum of both", "source", STAGE_SOURCE_SUM },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    StageValue value;
    const StageSetting *read =
        stage_setting_read (&stage_auto_table, cases[i].text, &value, &error);

    g_assert_no_error (error);
    g_assert_cmpstr (read->name, ==, cases[i].name);
    g_assert_cmpfloat (value.number, ==, cases[i].number);
  }
}

static void
test_path_is_text (void)
{
  StageValue value;

  g_assert_nonnull (stage_setting_read (&stage_auto_table, "HRTF= \"a=b\"\xff", &value, NULL));
  g_assert_cmpstr (value.path, ==, " \"a=b\"\xff");
}

static void
test_refusals (void)
{
  static const struct {
    const StageSettingTable *table;
    const char *text, *ending;
  } cases[] = {
    { &stage_auto_table, "centre-gain=6", "the nearest is center-gain" },
    { &stage_auto_table, "centre=1", "the nearest is center" },
    { &stage_auto_table, "surround=3", "the nearest is surround-gain" },
    { &stage_auto_table, "voicegain=3", "the nearest is voice-gain" },
    { &stage_auto_table, "qqq=3", "clarity, speed" },
    { &stage_auto_table, "lfe=redirct", "one of off, add, redirect; the nearest is redirect" },
    { &stage_auto_table, "lfe=3", "one of off, add, redirect" },
    { &stage_auto_table, "engine=filter", "the nearest is filterbank" },
    { &stage_auto_table, "center-gain=15", "a number from -60 to 12 dB" },
    { &stage_auto_table, "center-gain=6 Hz", "a number from -60 to 12 dB" },
    { &stage_auto_table, "center=nan", "a number from 0 to 1" },
    { &stage_auto_table, "center=0.5.1", "a number from 0 to 1" },
    { &stage_auto_table, "center=", "a number from 0 to 1" },
    { &stage_auto_table, "fill=2", "true or false" },
    { &stage_auto_table, "fill", "expected PROPERTY=VALUE" },
    { &stage_m2s_table, "seed=1.5", "a whole number from 0 to 4294967295" },
    { &stage_m2s_table, "seed=4294967296", "a whole number from 0 to 4294967295" },
    { &stage_m2s_table, "high-cutoff=16,000", "a fraction with a point" },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (GError) error = NULL;
    StageValue value;

    g_assert_null (stage_setting_read (cases[i].table, cases[i].text, &value, &error));
    if (!g_str_has_prefix (error->message, cases[i].text) ||
        !g_str_has_suffix (error->message, cases[i].ending))
      g_error ("%s", error->message);
  }
}

static void
take_value (void *settings, const StageSetting *setting, StageValue value)
{
  stage_settings_set (settings, setting, value);
}

static void
fail_on_complaint (void *settings, const char *complaint)
{
  g_error ("%s", complaint);
}

static StageValue
random_value (const StageSetting *setting, GRand *random)
{
  static const char *const paths[] = { NULL, "a.gguf", "NULL",
    " my \"own\" #1; \\\\\n\xc3\xa9\xff\\" };
  double number = g_rand_double_range (random, setting->minimum, setting->maximum);
  int choices = 0;

  switch (setting->kind) {
    case STAGE_SETTING_NUMBER:
      return (StageValue){ .number = number };
    case STAGE_SETTING_WHOLE:
      return (StageValue){ .number = (unsigned) number };
    case STAGE_SETTING_BOOLEAN:
      return (StageValue){ .number = g_rand_boolean (random) };
    case STAGE_SETTING_CHOICE:
      while (setting->choices[choices].name)
        choices++;
      return (
          StageValue){ .number = setting->choices[g_rand_int_range (random, 0, choices)].value };
    default:
      return (StageValue){ .path = paths[g_rand_int_range (random, 0, G_N_ELEMENTS (paths))] };
  }
}

static void
test_any_values_are_saved_whole (gconstpointer table)
{
  g_autoptr (GRand) random = g_rand_new_with_seed (1);
  g_autoptr (StagePresetFile) file = stage_preset_file_for (table, true);
  g_auto (StageSettings) saved, loaded;
  const StageSetting *setting;

  stage_settings_init (&saved, table);
  stage_settings_init (&loaded, table);
  for (int round = 0; round < 30; round++) {
    for (size_t i = 0; (setting = stage_setting_at (table, i)); i++)
      stage_settings_set (&saved, setting, random_value (setting, random));
    stage_preset_file_store (file, "music", &saved);

    g_autofree char *text = stage_preset_file_text (file);
    g_autoptr (StagePresetFile) again = stage_preset_file_new (text, strlen (text));
    stage_preset_file_read (
        again, "music", table, (StagePresetReader){ take_value, fail_on_complaint, &loaded });
    for (size_t i = 0; (setting = stage_setting_at (table, i)); i++)
      g_assert_true (stage_value_equal (
          stage_settings_get (&loaded, setting), stage_settings_get (&saved, setting)));
  }
}

static void
test_table (gconstpointer data)
{
  const StageSettingTable *table = data;
  const StageSetting *setting;
  g_auto (StageSettings) settings;

  stage_settings_init (&settings, table);
  for (size_t i = 0; (setting = stage_setting_at (table, i)); i++) {
    g_autofree char *value = stage_value_write (setting, stage_setting_default (table, setting));
    g_autofree char *text = g_strconcat (setting->name, "=", value, NULL);

    g_assert_cmpuint (i, <, STAGE_MAX_SETTINGS);
    g_assert_true (settings_apply (&settings, text) == setting);
    g_assert_true (setting->kind != STAGE_SETTING_PATH || setting->fixed);
  }
  for (const StagePreset *preset = table->presets; preset->name; preset++)
    settings_apply (&settings, preset->values);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/settings/forms", test_forms);
  g_test_add_func ("/settings/path-is-text", test_path_is_text);
  g_test_add_func ("/settings/refusals", test_refusals);
  for (const StageSettingTable *const *table = settings_tables; *table; table++) {
    g_autofree char *sound = g_strconcat ("/settings/table/", (*table)->title, NULL);
    g_autofree char *saved = g_strconcat ("/settings/saved/", (*table)->title, NULL);

    g_test_add_data_func (sound, *table, test_table);
    g_test_add_data_func (saved, *table, test_any_values_are_saved_whole);
  }
  return g_test_run ();
}
