#include "dsp/settings/words.h"

#include <string.h>

#include "dsp/error.h"
#include "dsp/settings/names.h"
#include "dsp/settings/text.h"

#define PRESET_PREFIX "preset="

const StagePreset *
stage_preset_find (const StageSettingTable *table, const char *typed, GError **error)
{
  g_autoptr (GPtrArray) names = g_ptr_array_new_null_terminated (0, NULL, TRUE);

  for (const StagePreset *preset = table->presets; preset->name; preset++) {
    if (stage_name_matches (typed, preset->name))
      return preset;
    g_ptr_array_add (names, (char *) preset->name);
  }

  g_autofree char *shown = g_utf8_make_valid (typed, -1);
  g_autofree char *offer = stage_names_offer ((const char *const *) names->pdata, typed);
  g_set_error (
      error, STAGE_ERROR, STAGE_ERROR_SETTINGS, PRESET_PREFIX "%s: the value %s", shown, offer);
  return NULL;
}

static GStrv
split (const char *words, GError **error)
{
  g_autoptr (GError) failure = NULL;
  GStrv each = NULL;

  if (g_shell_parse_argv (words, NULL, &each, &failure))
    return each;
  if (failure->code == G_SHELL_ERROR_EMPTY_STRING)
    return g_new0 (char *, 1);

  g_autofree char *shown = g_utf8_make_valid (words, -1);
  g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
      "%s: a quotation mark is not closed, or a backslash comes last", shown);
  return NULL;
}

static bool
apply_word (StageSettings *settings, const char *word, uint64_t *named, GError **error)
{
  StageValue value;
  const StageSetting *setting = stage_setting_read (settings->table, word, &value, error);

  if (!setting)
    return false;
  stage_settings_set (settings, setting, value);
  for (size_t i = 0; named && stage_setting_at (settings->table, i); i++)
    *named |= (uint64_t) (stage_setting_at (settings->table, i) == setting) << i;
  return true;
}

/* The rest of a word that names a preset, or NULL. */
static const char *
preset_named_by (const char *word)
{
  size_t length = strlen (PRESET_PREFIX);

  return g_ascii_strncasecmp (word, PRESET_PREFIX, length) == 0 ? word + length : NULL;
}

bool
stage_settings_apply (StageSettings *settings, const char *words, uint64_t *named, GError **error)
{
  g_auto (GStrv) each = split (words, error);

  if (!each)
    return false;
  for (char **word = each; *word; word++) {
    if (!preset_named_by (*word))
      continue;

    const StagePreset *preset = stage_preset_find (settings->table, preset_named_by (*word), error);
    if (!preset || !stage_settings_apply (settings, preset->values, named, error))
      return false;
  }
  for (char **word = each; *word; word++)
    if (!preset_named_by (*word) && !apply_word (settings, *word, named, error))
      return false;
  return true;
}
