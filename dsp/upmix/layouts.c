#include "dsp/upmix/layouts.h"

#include <math.h>

#include "dsp/upmix/upmix.h"

/* BS.1770 counts a speaker beside the listener as louder than one in front or behind. A lone
 * surround pair stands there, whatever its label. */
#define BESIDE 1.41
#define BEHIND 1.0

#define REARS STAGE_REAR_LEFT, STAGE_REAR_RIGHT
#define SIDES STAGE_SIDE_LEFT, STAGE_SIDE_RIGHT
#define FRONTS (STAGE_FRONT_PAIR | STAGE_FRONT_CENTER)

static const StageUpmixLayout layouts[] = {
  { FRONTS | STAGE_REAR_PAIR, 1, { { REARS, BESIDE } } },
  { FRONTS | STAGE_LFE | STAGE_REAR_PAIR, 1, { { REARS, BESIDE } } },
  { FRONTS | STAGE_SIDE_PAIR, 1, { { SIDES, BESIDE } } },
  { FRONTS | STAGE_LFE | STAGE_SIDE_PAIR, 1, { { SIDES, BESIDE } } },
  { FRONTS, 0, { { 0 } } },
  { STAGE_FRONT_PAIR | STAGE_REAR_PAIR, 1, { { REARS, BESIDE } } },
  { FRONTS | STAGE_LFE | STAGE_REAR_PAIR | STAGE_SIDE_PAIR, 2,
      { { SIDES, BESIDE }, { REARS, BEHIND } } },
};

const StageUpmixLayout *
stage_upmix_layout_find (StageLayout layout)
{
  if ((unsigned) __builtin_popcountll (layout.mask) != layout.channels)
    return NULL;
  for (size_t i = 0; i < G_N_ELEMENTS (layouts); i++)
    if (layouts[i].mask == layout.mask)
      return &layouts[i];
  return NULL;
}

bool
stage_upmix_supports (StageLayout layout)
{
  return stage_upmix_layout_find (layout) != NULL;
}

double
stage_upmix_ambience_gain (StageLayout out)
{
  const StageUpmixLayout *layout = stage_upmix_layout_find (out);
  double weight = 1;

  for (unsigned pair = 0; pair < layout->surround_pairs; pair++)
    weight += layout->surrounds[pair].loudness_weight;
  return 1 / sqrt (weight);
}
