/* Position, direct and ambient signal, and front panning of one band or bin. For kernel sources. */
#pragma once

#include "dsp/kernels/vector.h"

/* Makes silence count as centred. It is 300 dB down, so it moves nothing else. */
#define STAGE_POWER_FLOOR 1e-30f

/* All are gains on x_L + x_R. The ambient signal of Eq. 23 and 24 is
 * ambience * (x_L + x_R) - x_R: it belongs to the left as it is and to the right inverted. */
typedef struct {
  StageVec left, right, center, ambience;
} StagePanning;

/* Vector-base amplitude panning of a position from -1 to 1 over speakers at 0 and +-30 degrees,
 * not yet normalised. Eq. 21 makes the angle's sine half the position, so no angle is needed. */
STAGE_INLINE StagePanning
pan_over_three (StageVec position)
{
  const float cos_30 = 0.8660254f;
  StageVec cosine = vec_sqrt (1 - 0.25f * position * position), zero = { 0 };

  return (StagePanning){
    .left = vec_max (-position, zero),
    .right = vec_max (position, zero),
    .center = vec_max (cosine - cos_30 * vec_abs (position), zero),
  };
}

STAGE_INLINE StagePanning
pan_each_by_level (StageVec left_power, StageVec right_power, StageVec center)
{
  left_power += STAGE_POWER_FLOOR;
  right_power += STAGE_POWER_FLOOR;
  StageVec left_level = vec_sqrt (left_power), right_level = vec_sqrt (right_power);
  StageVec level = vec_sqrt (left_power + right_power), per_sum = 1 / (left_level + right_level);
  StagePanning three = pan_over_three ((right_level - left_level) * per_sum); /* Eq. 20 */

  /* Eq. 16 and 17 give the gains of the phantom image. */
  StageVec phantom = (1 - center) / level;
  StageVec left = phantom * left_level + center * three.left;
  StageVec right = phantom * right_level + center * three.right;
  StageVec middle = center * three.center;

  /* Eq. 25, at constant power. */
  StageVec scale = level * per_sum / vec_sqrt (left * left + right * right + middle * middle);
  return (StagePanning){ left * scale, right * scale, middle * scale, right_level * per_sum };
}

STAGE_INLINE StagePanning
pan_by_level (StageVec left_power, StageVec right_power, float center)
{
  return pan_each_by_level (left_power, right_power, vec_splat (center));
}
