#include "dsp/level/settings.h"

const StageLevelSettings stage_leveller_defaults = {
  .loudness_lufs = -24,
  .range_lu = 5,
  .clarity_lu = 9,
  .speed = 1,
};

#define SETTING(field) STAGE_SETTING_NUMBER, .offset = offsetof (StageLevelSettings, field)

static const StageSetting rows[] = {
  { "loudness", "Loudness", "Where dialogue is held, and where there is none, the programme",
      SETTING (loudness_lufs), .unit = "LUFS", .minimum = -40, .maximum = -10 },
  { "range", "Range", "How far the loudest moment may stand above that", SETTING (range_lu),
      .unit = "LU", .maximum = 30 },
  { "clarity", "Clarity",
      "How far all else stays under the dialogue while someone speaks; 0 leaves the mix alone",
      SETTING (clarity_lu), .unit = "LU", .maximum = 15 },
  { "speed", "Speed", "1 follows each line of dialogue, and 0 only the programme", SETTING (speed),
      .maximum = 1 },
  { 0 },
};

static const StagePreset presets[] = {
  { STAGE_NIGHT_PRESET },
  { STAGE_BROADCAST_PRESET },
  { 0 },
};

static const char *
why_idle (const StageFormat *format, const void *values, const StageSetting *setting)
{
  return NULL;
}

const StageSettingTable stage_leveller_table = {
  .title = "Leveller",
  .size = sizeof (StageLevelSettings),
  .defaults = &stage_leveller_defaults,
  .rows = rows,
  .presets = presets,
  .why_idle = why_idle,
};
