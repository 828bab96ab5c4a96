#include "dsp/layouts.h"

#include <string.h>

enum {
  FIVE_ONE = STAGE_FRONTS | STAGE_LFE | STAGE_REAR_PAIR,
  FIVE_ONE_SIDE = STAGE_FRONTS | STAGE_LFE | STAGE_SIDE_PAIR,
  SEVEN_ONE = FIVE_ONE | STAGE_SIDE_PAIR,
};

/* Rear labels lead because several encoders refuse side labels. */
const StageNamedLayout stage_layouts[] = {
  { "5.0", 2, STAGE_FRONTS | STAGE_REAR_PAIR, false },
  { "5.1", 3, FIVE_ONE, false },
  { "5.0", 2, STAGE_FRONTS | STAGE_SIDE_PAIR, false },
  { "5.1", 3, FIVE_ONE_SIDE, false },
  { "7.1", 4, SEVEN_ONE, false },
  { "quad", 6, STAGE_FRONT_PAIR | STAGE_REAR_PAIR, false },
  { "3.0", 5, STAGE_FRONTS, false },
  { "stereo", 1, STAGE_FRONT_PAIR, false },
  { "2.1", 7, STAGE_FRONT_PAIR | STAGE_LFE, true },
  { "4.1", 8, STAGE_FRONT_PAIR | STAGE_LFE | STAGE_REAR_PAIR, true },
  { "6.1", 9, FIVE_ONE_SIDE | STAGE_REAR_CENTER, true },
  { "6.1", 9, FIVE_ONE | STAGE_REAR_CENTER, true },
  { "5.1.2", 10, FIVE_ONE | STAGE_TOP_FRONT_PAIR, true },
  { "5.1.2", 10, FIVE_ONE_SIDE | STAGE_TOP_FRONT_PAIR, true },
  { "5.1.4", 11, FIVE_ONE | STAGE_HEIGHTS, true },
  { "5.1.4", 11, FIVE_ONE_SIDE | STAGE_HEIGHTS, true },
  { "7.1.4", 12, SEVEN_ONE | STAGE_HEIGHTS, true },
  { "mono", 13, 0, true },
  { 0 },
};

const StageNamedLayout *
stage_layout_named (const char *name)
{
  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    if (strcmp (row->name, name) == 0)
      return row;
  return NULL;
}

const StageNamedLayout *
stage_layout_find (StageLayout layout)
{
  for (const StageNamedLayout *row = stage_layouts; row->name; row++)
    if (stage_layout_equal (stage_layout_of_mask (row->mask), layout))
      return row;
  return NULL;
}
