/* What the leveller aims at. All are live. */
#pragma once

#include "dsp/settings/table.h"

typedef struct {
  double loudness_lufs, range_lu, clarity_lu;
  double speed; /* 1 follows each line of dialogue, and 0 only the programme */
} StageLevelSettings;

extern const StageLevelSettings stage_leveller_defaults;
extern const StageSettingTable stage_leveller_table;

/* Comments and values, for each table that has these settings. */
#define STAGE_NIGHT_PRESET \
  "night", "Every word at one loudness, and nothing much louder", \
      "loudness=-24 range=5 clarity=9 speed=1"
#define STAGE_BROADCAST_PRESET \
  "broadcast", "Programmes and adverts at -23 LUFS, with their mix and their dynamics", \
      "loudness=-23 range=10 clarity=0 speed=0"
