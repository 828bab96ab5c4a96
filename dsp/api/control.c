/* Changes an instance's settings. A change is tried on a copy, and posted if it can be followed. */
#include <math.h>

#include "dsp/api/private.h"
#include "dsp/settings/names.h"
#include "dsp/settings/text.h"
#include "dsp/settings/words.h"

const char *
soundstage_error_text (int code)
{
  switch (code) {
    case SOUNDSTAGE_OK:
      return "no error";
    case SOUNDSTAGE_ERROR_NULL:
      return "an argument is NULL";
    case SOUNDSTAGE_ERROR_NAME:
      return "there is no such setting";
    case SOUNDSTAGE_ERROR_VALUE:
      return "the setting does not allow that value";
    case SOUNDSTAGE_ERROR_FIXED:
      return "that can be set only when an instance is made";
    case SOUNDSTAGE_ERROR_LATENCY:
      return "that needs a longer latency than this instance has; set it when making one";
    default:
      return "unknown error code";
  }
}

static int
post_trial (Soundstage *s)
{
  if (stage_needs_exceed (stage_plan_needs (&s->format, s->trial.values), s->built))
    return SOUNDSTAGE_ERROR_LATENCY;
  stage_settings_copy (&s->settings, &s->trial, false);
  stage_mailbox_post (&s->mailbox, &s->settings);
  return SOUNDSTAGE_OK;
}

static int
set_preset (Soundstage *s, const char *name)
{
  const StagePreset *preset = stage_preset_find (&stage_auto_table, name, NULL);
  const StageSetting *row;

  stage_settings_copy (&s->trial, &s->settings, false);
  if (!preset || !stage_settings_apply (&s->trial, preset->values, NULL, NULL))
    return SOUNDSTAGE_ERROR_VALUE;
  for (size_t i = 0; (row = stage_setting_at (&stage_auto_table, i)); i++) {
    if (!row->fixed)
      continue;

    /* One that does nothing either way, as fill for stereo, can stay as it is. */
    bool counts = !stage_settings_why_idle (&s->trial, &s->format, row) ||
        !stage_settings_why_idle (&s->settings, &s->format, row);
    if (stage_settings_set (&s->trial, row, stage_settings_get (&s->settings, row)) && counts)
      return SOUNDSTAGE_ERROR_FIXED;
  }
  return post_trial (s);
}

static int
find_live (const char *name, const StageSetting **row)
{
  *row = stage_setting_named (&stage_auto_table, name);
  if (!*row)
    return SOUNDSTAGE_ERROR_NAME;
  return (*row)->fixed ? SOUNDSTAGE_ERROR_FIXED : SOUNDSTAGE_OK;
}

int
soundstage_set_number (Soundstage *s, const char *name, double value)
{
  const StageSetting *row;
  int code = s && name ? find_live (name, &row) : SOUNDSTAGE_ERROR_NULL;

  if (code != SOUNDSTAGE_OK)
    return code;
  if (!stage_setting_allows (row, value))
    return SOUNDSTAGE_ERROR_VALUE;
  stage_settings_copy (&s->trial, &s->settings, false);
  stage_settings_set (&s->trial, row, (StageValue){ .number = value });
  return post_trial (s);
}

int
soundstage_set (Soundstage *s, const char *name, const char *value)
{
  const StageSetting *row;
  StageValue read;

  if (!s || !name || !value)
    return SOUNDSTAGE_ERROR_NULL;
  if (stage_name_matches (name, "preset"))
    return set_preset (s, value);

  int code = find_live (name, &row);
  if (code != SOUNDSTAGE_OK)
    return code;

  g_autofree char *text = g_strconcat (row->name, "=", value, NULL);
  if (!stage_setting_read (&stage_auto_table, text, &read, NULL))
    return SOUNDSTAGE_ERROR_VALUE;
  return soundstage_set_number (s, name, read.number);
}

double
soundstage_get_number (const Soundstage *s, const char *name)
{
  const StageSetting *row = s && name ? stage_setting_named (&stage_auto_table, name) : NULL;

  if (!row || row->kind == STAGE_SETTING_PATH)
    return NAN;
  return stage_settings_get (&s->settings, row).number;
}

const char *
soundstage_why_idle (const Soundstage *s, const char *name)
{
  if (!s || !name)
    return soundstage_error_text (SOUNDSTAGE_ERROR_NULL);

  const StageSetting *row = stage_setting_named (&stage_auto_table, name);
  if (!row)
    return soundstage_error_text (SOUNDSTAGE_ERROR_NAME);
  return stage_settings_why_idle (&s->settings, &s->format, row);
}
