#include "dsp/settings/settings.h"

#include <math.h>
#include <string.h>

#include "dsp/settings/names.h"

#define SWITCH(field) .offset = offsetof (StageSwitches, field), .of_stream = true

static const StageSetting switch_rows[] = {
  { "bypass", "Bypass", "Cross-fade to the untouched input, at the same caps and latency",
      STAGE_SETTING_BOOLEAN, SWITCH (bypass) },
  { "limit", "Limit", "Keep the output within full scale, or a lower ceiling",
      STAGE_SETTING_BOOLEAN, SWITCH (limit) },
  { "ceiling", "Ceiling", "Where the limiter holds the output, relative to full scale",
      STAGE_SETTING_NUMBER, SWITCH (ceiling_db), .minimum = -24, .unit = "dB" },
  { "true-peak", "True peak", "Limit the peaks between samples too (ITU-R BS.1770)",
      STAGE_SETTING_BOOLEAN, SWITCH (true_peak), .fixed = true },
};

const StageSetting *
stage_setting_at (const StageSettingTable *table, size_t index)
{
  if (index < G_N_ELEMENTS (switch_rows))
    return &switch_rows[index];

  const StageSetting *row = &table->rows[index - G_N_ELEMENTS (switch_rows)];
  return row->name ? row : NULL;
}

const StageSetting *
stage_setting_named (const StageSettingTable *table, const char *typed)
{
  const StageSetting *setting;
  size_t i = 0;

  while ((setting = stage_setting_at (table, i)) && !stage_name_matches (typed, setting->name))
    i++;
  return setting;
}

const StageChoice *
stage_choice_of (const StageChoice *choices, int value)
{
  for (const StageChoice *choice = choices; choice->name; choice++)
    if (choice->value == value)
      return choice;
  return NULL;
}

double
stage_setting_maximum (const StageSetting *setting)
{
  double maximum = setting->kind == STAGE_SETTING_BOOLEAN ? 1 : setting->maximum;

  for (const StageChoice *choice = setting->choices; choice && choice->name; choice++)
    maximum = MAX (maximum, choice->value);
  return maximum;
}

bool
stage_setting_allows (const StageSetting *setting, double number)
{
  return number >= setting->minimum && number <= stage_setting_maximum (setting) &&
      (setting->kind == STAGE_SETTING_NUMBER || number == floor (number)) &&
      (!setting->choices || stage_choice_of (setting->choices, (int) number));
}

static void *
field_of (const StageSettings *settings, const StageSetting *setting)
{
  return (char *) (setting->of_stream ? &settings->switches : settings->values) + setting->offset;
}

void
stage_settings_init (StageSettings *settings, const StageSettingTable *table)
{
  *settings =
      (StageSettings){ table, g_memdup2 (table->defaults, table->size), STAGE_DEFAULT_SWITCHES };
}

static void
free_paths (StageSettings *settings)
{
  for (const StageSetting *row = settings->table->rows; row->name; row++)
    if (row->kind == STAGE_SETTING_PATH)
      g_clear_pointer ((char **) field_of (settings, row), g_free);
}

void
stage_settings_clear (StageSettings *settings)
{
  if (settings->values)
    free_paths (settings);
  g_clear_pointer (&settings->values, g_free);
}

void
stage_settings_copy (StageSettings *to, const StageSettings *from, bool with_paths)
{
  free_paths (to);
  memcpy (to->values, from->values, from->table->size);
  to->switches = from->switches;
  for (const StageSetting *row = to->table->rows; row->name; row++)
    if (row->kind == STAGE_SETTING_PATH)
      *(char **) field_of (to, row) =
          with_paths ? g_strdup (stage_settings_get (from, row).path) : NULL;
}

StageValue
stage_settings_get (const StageSettings *settings, const StageSetting *setting)
{
  const void *field = field_of (settings, setting);

  switch (setting->kind) {
    case STAGE_SETTING_NUMBER:
      return (StageValue){ .number = *(const double *) field };
    case STAGE_SETTING_WHOLE:
      return (StageValue){ .number = *(const unsigned *) field };
    case STAGE_SETTING_BOOLEAN:
      return (StageValue){ .number = *(const bool *) field };
    case STAGE_SETTING_CHOICE:
      return (StageValue){ .number = *(const int *) field };
    default:
      return (StageValue){ .path = *(const char *const *) field };
  }
}

StageValue
stage_setting_default (const StageSettingTable *table, const StageSetting *setting)
{
  return stage_settings_get (
      &(StageSettings){ table, (void *) table->defaults, STAGE_DEFAULT_SWITCHES }, setting);
}

bool
stage_value_equal (StageValue a, StageValue b)
{
  return a.number == b.number && g_str_equal (a.path ? a.path : "", b.path ? b.path : "");
}

bool
stage_settings_set (StageSettings *settings, const StageSetting *setting, StageValue value)
{
  void *field = field_of (settings, setting);

  if (stage_value_equal (value, stage_settings_get (settings, setting)))
    return false;
  switch (setting->kind) {
    case STAGE_SETTING_NUMBER:
      *(double *) field = value.number;
      break;
    case STAGE_SETTING_WHOLE:
      *(unsigned *) field = (unsigned) value.number;
      break;
    case STAGE_SETTING_BOOLEAN:
      *(bool *) field = value.number != 0;
      break;
    case STAGE_SETTING_CHOICE:
      *(int *) field = (int) value.number;
      break;
    case STAGE_SETTING_PATH:
      g_free (*(char **) field);
      *(char **) field = value.path && *value.path ? g_strdup (value.path) : NULL;
      break;
  }
  return true;
}

const char *
stage_settings_why_idle (
    const StageSettings *settings, const StageFormat *format, const StageSetting *setting)
{
  const void *field = field_of (settings, setting);
  const StageSwitches *switches = &settings->switches;

  if (field == &switches->bypass && !stage_format_places_all (format))
    return "a fold-down has no untouched form";
  if ((field == &switches->ceiling_db || field == &switches->true_peak) && !switches->limit)
    return "limit is off";
  return settings->table->why_idle (format, settings->values, setting);
}
