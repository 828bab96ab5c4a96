/* The rows of a mixing matrix on stereo, with a band or bin in each lane. For kernel sources. */
#pragma once

#include "dsp/kernels/vector.h"

typedef struct {
  StageVec left, right, cross;
} Covariance;

/* One signal's gains on the two inputs. */
typedef struct {
  StageVec left, right;
} Row;

STAGE_INLINE Row
scale_row (Row row, StageVec gain)
{
  return (Row){ row.left * gain, row.right * gain };
}

STAGE_INLINE StageVec
power_through (Row row, Covariance c)
{
  return row.left * (row.left * c.left + row.right * (2 * c.cross)) +
      row.right * row.right * c.right;
}
