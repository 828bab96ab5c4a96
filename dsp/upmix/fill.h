/* Surround onto a larger layout, with no latency. The input's fronts, centre, LFE and heights are
 * copied. Its surrounds share their power with the added ones, added heights get the diffuse part
 * of the front and surround pairs, and an added LFE gets a copy of the bass. */
#pragma once

#include "dsp/upmix/upmix.h"

/* All are live, and act only on an added LFE. A redirect counts as STAGE_UPMIX_LFE_ADD. */
typedef struct {
  StageUpmixLfe lfe;
  double lfe_cutoff_hz, lfe_gain_db;
} StageFillSettings;

extern const StageAlgorithm stage_fill_algorithm;

/* Whether the input has surrounds, and the output has a place for all its channels and a speaker
 * more that can be filled. A centre cannot be, since the fronts stay as they are. */
bool stage_fill_supports (StageLayout in, StageLayout out);
