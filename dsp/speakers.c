#include "dsp/speakers.h"

int
stage_layout_channel (StageLayout layout, uint64_t speaker)
{
  return layout.mask & speaker ? __builtin_popcountll (layout.mask & (speaker - 1)) : -1;
}

uint64_t
stage_layout_speaker (StageLayout layout, unsigned channel)
{
  uint64_t rest = layout.mask;
  for (unsigned c = 0; c < channel; c++)
    rest &= rest - 1;
  return rest & -rest;
}

uint64_t
stage_other_surround_label (uint64_t speaker)
{
  switch (speaker) {
    case STAGE_REAR_LEFT:
      return STAGE_SIDE_LEFT;
    case STAGE_REAR_RIGHT:
      return STAGE_SIDE_RIGHT;
    case STAGE_SIDE_LEFT:
      return STAGE_REAR_LEFT;
    case STAGE_SIDE_RIGHT:
      return STAGE_REAR_RIGHT;
    default:
      return 0;
  }
}
