/* Covariances with silent bands to each side, for kernels that read a band's neighbours. */
#pragma once

#include "dsp/kernels/vector.h"
#include "dsp/upmix/learned/bands.h"

#define BANDS STAGE_STEERING_BANDS
#define MARGIN STAGE_MAX_REACH_BANDS

typedef struct {
  float parts[STAGE_COVARIANCE_PARTS][MARGIN + BANDS + MARGIN];
} Padded;

STAGE_INLINE void
pad (Padded *padded, const StageBandCovariances *covariances)
{
  for (int part = 0; part < STAGE_COVARIANCE_PARTS; part++) {
    memset (padded->parts[part], 0, MARGIN * sizeof (float));
    memcpy (padded->parts[part] + MARGIN, covariances->parts[part], sizeof (StageBandPlane));
    memset (padded->parts[part] + MARGIN + BANDS, 0, MARGIN * sizeof (float));
  }
}
