/* What the library tells of itself. The public structs are copies, so the core's may change. */
#include "dsp/api/private.h"

enum {
  MOST_CHOICES = 128 /* of all settings, with their ends */
};

static SoundstageSetting settings[STAGE_MAX_SETTINGS];
static SoundstageChoice choices[MOST_CHOICES];

static const SoundstageKind kinds[] = {
  [STAGE_SETTING_NUMBER] = SOUNDSTAGE_KIND_NUMBER,
  [STAGE_SETTING_WHOLE] = SOUNDSTAGE_KIND_NUMBER,
  [STAGE_SETTING_BOOLEAN] = SOUNDSTAGE_KIND_BOOLEAN,
  [STAGE_SETTING_CHOICE] = SOUNDSTAGE_KIND_CHOICE,
  [STAGE_SETTING_PATH] = SOUNDSTAGE_KIND_PATH,
};

static gpointer
copy_table (gpointer unused)
{
  SoundstageChoice *next = choices;
  const StageSetting *row;

  for (size_t i = 0; (row = stage_setting_at (&stage_auto_table, i)); i++) {
    settings[i] = (SoundstageSetting){ row->name, row->title, row->help, row->unit,
      kinds[row->kind], !row->fixed, row->minimum, stage_setting_maximum (row),
      stage_setting_default (&stage_auto_table, row).number, row->choices ? next : NULL };
    for (const StageChoice *choice = row->choices; choice;
         choice = choice->name ? choice + 1 : NULL) {
      g_assert (next < choices + MOST_CHOICES);
      *next++ = (SoundstageChoice){ choice->value, choice->name, choice->help };
    }
  }
  return NULL;
}

const SoundstageSetting *
soundstage_setting_at (size_t index)
{
  static GOnce once = G_ONCE_INIT;

  g_once (&once, copy_table, NULL);
  return index < G_N_ELEMENTS (settings) && settings[index].name ? &settings[index] : NULL;
}

const char *
soundstage_preset_at (size_t index)
{
  const StagePreset *preset = stage_auto_table.presets;

  for (; preset->name && index > 0; index--)
    preset++;
  return preset->name;
}

const char *
soundstage_version (void)
{
  return STAGE_VERSION;
}
