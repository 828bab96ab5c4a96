#include "dsp/upmix/layouts.h"

#include <math.h>

#include "dsp/layouts.h"
#include "dsp/upmix/upmix.h"

uint64_t
stage_upmix_main_surrounds (StageLayout layout)
{
  return layout.mask & (layout.mask & STAGE_SIDE_PAIR ? STAGE_SIDE_PAIR : STAGE_REAR_PAIR);
}

uint64_t
stage_upmix_back_surrounds (StageLayout layout)
{
  return layout.mask & STAGE_SURROUNDS & ~stage_upmix_main_surrounds (layout);
}

bool
stage_upmix_knows (StageLayout layout)
{
  uint64_t used = STAGE_FRONTS | STAGE_LFE | STAGE_HEIGHTS | stage_upmix_main_surrounds (layout);

  if (stage_upmix_main_surrounds (layout))
    used |= layout.mask & STAGE_REAR_PAIR & ~used ? STAGE_REAR_PAIR : STAGE_REAR_CENTER;
  return stage_layout_find (layout) && !(layout.mask & ~used);
}

bool
stage_upmix_supports (StageLayout layout)
{
  return layout.channels > 2 && stage_upmix_knows (layout);
}

double
stage_upmix_ambience_gain (StageLayout out)
{
  double weight = 1;

  for (uint64_t rest = out.mask & STAGE_SURROUNDS; rest; rest &= rest - 1)
    weight += stage_speaker_loudness_weight (out, rest & -rest) / 2;
  return 1 / sqrt (weight);
}

double
stage_upmix_fold_gain (StageLayout layout, uint64_t speaker, int side)
{
  uint64_t stand_ins = stage_speaker (layout, speaker).stand_ins;
  uint64_t lowered = STAGE_FRONT_CENTER | stage_upmix_side (STAGE_SIDE_PAIR, side) |
      stage_upmix_side (STAGE_REAR_PAIR, side);
  double share = 1 / sqrt (__builtin_popcountll (stand_ins));

  if (stand_ins & stage_upmix_side (STAGE_FRONT_PAIR, side))
    return share;
  return stand_ins & lowered ? share * STAGE_HALF_POWER : 0;
}
